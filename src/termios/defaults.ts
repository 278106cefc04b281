// What differs between platforms in a fresh terminal and in cfmakeraw.

import type { Platform } from "../../ffi/abi/mod.ts";
import type { FlagName, SettingChanges } from "./names.ts";

/** The same value for several flags. */
export function flags(value: boolean, ...names: FlagName[]): SettingChanges {
  return Object.fromEntries(names.map((name) => [name, value]));
}

const FRESH: SettingChanges = {
  ...flags(true, "ICRNL", "IXON", "OPOST", "ONLCR", "CREAD", "ISIG", "ICANON"),
  ...flags(true, "IEXTEN", "ECHO", "ECHOE", "ECHOCTL", "ECHOKE"),
  CSIZE: "CS8",
  VINTR: "^C",
  VQUIT: "^\\",
  VERASE: "^?",
  VKILL: "^U",
  VEOF: "^D",
  VSTART: "^Q",
  VSTOP: "^S",
  VSUSP: "^Z",
  VREPRINT: "^R",
  VDISCARD: "^O",
  VWERASE: "^W",
  VLNEXT: "^V",
  VMIN: 1,
  VTIME: 0,
};

const FRESH_BSD: SettingChanges = {
  ...FRESH,
  ...flags(true, "BRKINT", "IMAXBEL", "IXANY", "HUPCL"),
  VDSUSP: "^Y",
  ospeed: 9600,
};

export const FRESH_SETTINGS: Readonly<Record<Platform, SettingChanges>> = {
  linux: { ...FRESH, ECHOK: true, ospeed: 38400 },
  darwin: { ...FRESH_BSD, VSTATUS: "^T" },
  freebsd: { ...FRESH_BSD, VSTATUS: "^T", VERASE2: "^H", IUTF8: true },
  netbsd: { ...FRESH_BSD, VSTATUS: "^T", OXTABS: true },
  openbsd: FRESH_BSD,
};

const RAW: SettingChanges = {
  ...flags(false, "IGNBRK", "BRKINT", "PARMRK", "ISTRIP", "INLCR", "IGNCR"),
  ...flags(false, "ICRNL", "IXON", "OPOST", "PARENB"),
  ...flags(false, "ECHO", "ECHONL", "ICANON", "ISIG", "IEXTEN"),
  CSIZE: "CS8",
};

const RAW_FREEBSD: SettingChanges = {
  ...RAW,
  ...flags(false, "IMAXBEL", "IXOFF", "INPCK", "IGNPAR", "ECHOE", "ECHOK"),
  ...flags(false, "NOFLSH", "TOSTOP", "PENDIN"),
  IGNBRK: true,
  CREAD: true,
  VMIN: 1,
  VTIME: 0,
};

export const RAW_SETTINGS: Readonly<Record<Platform, SettingChanges>> = {
  linux: { ...RAW, VMIN: 1, VTIME: 0 },
  darwin: RAW_FREEBSD,
  freebsd: RAW_FREEBSD,
  netbsd: { ...RAW, IMAXBEL: false },
  openbsd: { ...RAW, IMAXBEL: false, VMIN: 1, VTIME: 0 },
};
