// A port's settings in Web Serial's words, to and from a Termios. Pure.

import { checkBoolean, checkInteger, checkOneOf, UINT_MAX } from "../check.ts";
import { cfsetspeed } from "../termios/cf.ts";
import type { SettingChanges, Settings } from "../termios/names.ts";
import type { Termios } from "../termios/termios.ts";

/** How a port sends and receives. */
export interface SerialSettings {
  /** Bits per second. */
  baudRate: number;
  /** Bits in a character. Default: 8. */
  dataBits: 5 | 6 | 7 | 8;
  /** The parity bit. Mark and space need Linux. Default: `"none"`. */
  parity: "none" | "even" | "odd" | "mark" | "space";
  /** Stop bits. Default: 1. */
  stopBits: 1 | 2;
  /** `"hardware"` is RTS/CTS, and `"software"` is XON/XOFF. Default: `"none"`. */
  flowControl: "none" | "hardware" | "software";
  /** Drop DTR on close. `false` keeps a board from resetting on the next open. Default: `true`. */
  hangUpOnClose: boolean;
}

export const DEFAULTS: Omit<SerialSettings, "baudRate"> = {
  dataBits: 8,
  parity: "none",
  stopBits: 1,
  flowControl: "none",
  hangUpOnClose: true,
};

const PARITIES = ["none", "even", "odd", "mark", "space"] as const;

/** The BSDs' other kinds of hardware flow control, any of which could hold output for good. */
const OTHER_FLOW = [
  "CDTR_IFLOW",
  "CDSR_OFLOW",
  "CCAR_OFLOW",
  "CDTRCTS",
  "MDMBUF",
] as const;

/** The option that each termios setting belongs to. */
export const OPTION_OF: Readonly<Record<string, keyof SerialSettings>> = {
  ispeed: "baudRate",
  ospeed: "baudRate",
  CSIZE: "dataBits",
  PARENB: "parity",
  PARODD: "parity",
  CMSPAR: "parity",
  CSTOPB: "stopBits",
  CRTSCTS: "flowControl",
  CCTS_OFLOW: "flowControl",
  CRTS_IFLOW: "flowControl",
  IXON: "flowControl",
  IXOFF: "flowControl",
  HUPCL: "hangUpOnClose",
};

const CHECKS: Readonly<
  Record<keyof SerialSettings, (action: string, value: unknown) => unknown>
> = {
  baudRate: (action, value) => checkInteger(action, value, 1, UINT_MAX),
  dataBits: (action, value) => checkOneOf(action, value, [5, 6, 7, 8]),
  parity: (action, value) => checkOneOf(action, value, PARITIES),
  stopBits: (action, value) => checkOneOf(action, value, [1, 2]),
  flowControl: (action, value) =>
    checkOneOf(action, value, ["none", "hardware", "software"]),
  hangUpOnClose: checkBoolean,
};

/** An option that is `undefined` counts as left out, and must not replace its default. */
export function withoutUndefined<T extends object>(options: T): Partial<T> {
  const entries = Object.entries(options);
  const defined = entries.filter(([, value]) => value !== undefined);
  return Object.fromEntries(defined) as Partial<T>;
}

/** The settings that are given, each checked. Any other key is a mistake, whose error also names `otherOptions`. */
export function checkSettings(
  given: Partial<SerialSettings>,
  otherOptions: readonly string[] = [],
): Partial<SerialSettings> {
  const settings = withoutUndefined(given);
  const names = [...Object.keys(CHECKS), ...otherOptions];
  for (const [name, value] of Object.entries(settings)) {
    checkOneOf("use that option", name, names);
    CHECKS[name as keyof SerialSettings](`set ${name}`, value);
  }
  return settings;
}

/** Writes checked settings into `termios`, and leaves the rest of it alone. */
export function writeSettings(
  termios: Termios,
  settings: Partial<SerialSettings>,
): void {
  const { baudRate, dataBits, parity, stopBits, flowControl } = settings;
  const changes: SettingChanges[] = [{
    CSIZE: dataBits && `CS${dataBits}` as Settings["CSIZE"],
    CSTOPB: stopBits && stopBits === 2,
    HUPCL: settings.hangUpOnClose,
  }];
  if (parity !== undefined) {
    changes.push({
      PARENB: parity !== "none",
      PARODD: parity === "odd" || parity === "mark",
    });
    if (termios.has("CMSPAR")) {
      changes.push({ CMSPAR: parity === "mark" || parity === "space" });
    }
  }
  if (flowControl !== undefined) {
    const software = flowControl === "software";
    changes.push(
      ...OTHER_FLOW.filter((name) => termios.has(name)).map((name) => ({
        [name]: false,
      })),
      {
        CRTSCTS: flowControl === "hardware",
        IXON: software,
        IXOFF: software,
        IXANY: false,
      },
      software ? { VSTART: "^Q", VSTOP: "^S" } : {},
    );
  }
  for (const change of changes) termios.set(change);
  if (baudRate !== undefined) cfsetspeed(termios, baudRate);
}

function readParity(termios: Termios): SerialSettings["parity"] {
  if (!termios.get("PARENB")) return "none";
  const odd = termios.get("PARODD");
  const fixed = termios.has("CMSPAR") && termios.get("CMSPAR");
  if (fixed) return odd ? "mark" : "space";
  return odd ? "odd" : "even";
}

function readFlowControl(termios: Termios): SerialSettings["flowControl"] {
  if (termios.get("CRTSCTS")) return "hardware";
  return termios.get("IXON") || termios.get("IXOFF") ? "software" : "none";
}

export function readSettings(termios: Termios): SerialSettings {
  return {
    baudRate: termios.get("ospeed"),
    dataBits: Number(termios.get("CSIZE")[2]) as SerialSettings["dataBits"],
    parity: readParity(termios),
    stopBits: termios.get("CSTOPB") ? 2 : 1,
    flowControl: readFlowControl(termios),
    hangUpOnClose: termios.get("HUPCL"),
  };
}
