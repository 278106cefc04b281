/** A setting that is on or off. Some exist on some platforms only. */
export type FlagName =
  | "IGNBRK"
  | "BRKINT"
  | "IGNPAR"
  | "PARMRK"
  | "INPCK"
  | "ISTRIP"
  | "INLCR"
  | "IGNCR"
  | "ICRNL"
  | "IUCLC"
  | "IXON"
  | "IXANY"
  | "IXOFF"
  | "IMAXBEL"
  | "IUTF8"
  | "OPOST"
  | "OLCUC"
  | "ONLCR"
  | "OCRNL"
  | "ONOCR"
  | "ONLRET"
  | "OFILL"
  | "OFDEL"
  | "OXTABS"
  | "ONOEOT"
  | "CSTOPB"
  | "CREAD"
  | "PARENB"
  | "PARODD"
  | "HUPCL"
  | "CLOCAL"
  | "CRTSCTS"
  | "CMSPAR"
  | "ADDRB"
  | "CIGNORE"
  | "CCTS_OFLOW"
  | "CRTS_IFLOW"
  | "CDTR_IFLOW"
  | "CDSR_OFLOW"
  | "CCAR_OFLOW"
  | "MDMBUF"
  | "CNO_RTSDTR"
  | "CDTRCTS"
  | "ISIG"
  | "ICANON"
  | "XCASE"
  | "ECHO"
  | "ECHOE"
  | "ECHOK"
  | "ECHONL"
  | "NOFLSH"
  | "TOSTOP"
  | "ECHOCTL"
  | "ECHOPRT"
  | "ECHOKE"
  | "FLUSHO"
  | "PENDIN"
  | "IEXTEN"
  | "EXTPROC"
  | "ALTWERASE"
  | "NOKERNINFO";

/** A special character in `c_cc`. */
export type CharacterName =
  | "VINTR"
  | "VQUIT"
  | "VERASE"
  | "VERASE2"
  | "VKILL"
  | "VEOF"
  | "VEOL"
  | "VEOL2"
  | "VSWTC"
  | "VSTART"
  | "VSTOP"
  | "VSUSP"
  | "VDSUSP"
  | "VREPRINT"
  | "VDISCARD"
  | "VWERASE"
  | "VLNEXT"
  | "VSTATUS";

/** Every setting by name, with the type that {@linkcode Termios.get} returns. */
export interface Settings
  extends Record<FlagName, boolean>, Record<CharacterName, number | null> {
  /** Bits in a character. */
  CSIZE: "CS5" | "CS6" | "CS7" | "CS8";
  /** Delay after a newline. */
  NLDLY: "NL0" | "NL1" | "NL2" | "NL3";
  /** Delay after a carriage return. */
  CRDLY: "CR0" | "CR1" | "CR2" | "CR3";
  /** Delay after a tab; TAB3 expands tabs. A number is a mix of bits that macOS has no name for. */
  TABDLY: "TAB0" | "TAB1" | "TAB2" | "TAB3" | number;
  /** Delay after a backspace. */
  BSDLY: "BS0" | "BS1";
  /** Delay after a vertical tab. */
  VTDLY: "VT0" | "VT1";
  /** Delay after a form feed. */
  FFDLY: "FF0" | "FF1";
  /** Bytes that a non-canonical read waits for. */
  VMIN: number;
  /** Tenths of a second that a non-canonical read waits. */
  VTIME: number;
  /** Input speed in bits per second. Setting 0 makes it follow the output speed. */
  ispeed: number;
  /** Output speed in bits per second. 0 hangs up. */
  ospeed: number;
  /** `c_line`, the number of the line discipline. Linux only. */
  line: number;
}

/** The name of any setting. */
export type SettingName = keyof Settings;

/** The value of any setting. */
export type SettingValue = boolean | number | string | null;

/** What {@linkcode Termios.set} takes. A character may also be written `"^C"` or `"q"`. */
export type SettingChanges = {
  readonly [Name in SettingName]?: Name extends CharacterName
    ? number | string | null
    : Settings[Name];
};
