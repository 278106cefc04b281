// Each platform's settings by name: where one lies in the struct, and what it accepts.

import { type Abi, ABIS } from "../../ffi/abi/mod.ts";
import {
  checkBoolean,
  checkInteger,
  checkOneOf,
  show,
  UINT_MAX,
} from "../check.ts";
import type { SettingValue } from "./names.ts";
import {
  hasSpeedCodes,
  inputSpeed,
  outputSpeed,
  readWord,
  setSpeed,
  SPEED_BITS,
  writeBits,
} from "./struct.ts";

export const FLAG_GROUPS = ["iflag", "oflag", "cflag", "lflag"] as const;

export interface Setting {
  readonly kind: "flag" | "choice" | "character" | "number";
  /** The struct member that holds it. */
  readonly field: string;
  read(bytes: Uint8Array): SettingValue;
  /** Checks the value first. */
  write(bytes: Uint8Array, value: unknown): void;
}

export interface SettingTable {
  readonly byName: ReadonlyMap<string, Setting>;
  /** For each byte of the struct, the bits that some setting stands for. */
  readonly namedBits: Uint8Array;
}

/** A mask, and the prefix of the names of its values. */
const CHOICES: Readonly<Record<string, string>> = {
  CSIZE: "CS",
  NLDLY: "NL",
  CRDLY: "CR",
  TABDLY: "TAB",
  BSDLY: "BS",
  VTDLY: "VT",
  FFDLY: "FF",
};
const NOT_A_SETTING =
  /^((CS|NL|CR|TAB|BS|VT|FF)\d|XTABS|CI?BAUD(EX)?|IBSHIFT|CHWFLOW)$/;

function flag(name: string, field: string, at: number, mask: number): Setting {
  return {
    kind: "flag",
    field,
    read: (bytes) => (readWord(bytes, at) & mask) === (mask | 0),
    write: (bytes, value) =>
      writeBits(bytes, at, mask, checkBoolean(`set ${name}`, value) ? mask : 0),
  };
}

function choice(
  name: string,
  field: string,
  at: number,
  constants: Readonly<Record<string, number>>,
): Setting {
  const mask = constants[name];
  const names = Object.keys(constants).filter((key) =>
    key.slice(0, -1) === CHOICES[name]
  );
  const nameOf = (bits: number): string | number =>
    names.find((key) => constants[key] === bits) ?? bits;
  return {
    kind: "choice",
    field,
    read: (bytes) => nameOf(readWord(bytes, at) & mask),
    write(bytes, value): void {
      const unnamed = typeof value === "number" &&
        nameOf(value & mask) === value;
      const bits = unnamed
        ? value
        : constants[checkOneOf(`set ${name}`, value as string, names)];
      writeBits(bytes, at, mask, bits);
    },
  };
}

export function characterCode(name: string, value: unknown): number {
  if (typeof value !== "string") {
    return checkInteger(`set ${name}`, value, 0, 255);
  }
  if (value === "^?") return 0x7f;
  if (/^\^[@-_a-z]$/.test(value)) return value.charCodeAt(1) & 0x1f;
  if (value.length === 1 && value < "\x80") return value.charCodeAt(0);
  throw new RangeError(
    `Cannot set ${name}: ${
      show(value)
    } is not one ASCII character or a form like "^C"`,
  );
}

function character(name: string, at: number, disabled: number): Setting {
  return {
    kind: "character",
    field: "c_cc",
    read: (bytes) => bytes[at] === disabled ? null : bytes[at],
    write(bytes, value): void {
      bytes[at] = value === null ? disabled : characterCode(name, value);
    },
  };
}

function byte(name: string, field: string, at: number): Setting {
  return {
    kind: "number",
    field,
    read: (bytes) => bytes[at],
    write(bytes, value): void {
      bytes[at] = checkInteger(`set ${name}`, value, 0, 255);
    },
  };
}

function speed(abi: Abi, field: "c_ispeed" | "c_ospeed"): Setting {
  const current = field === "c_ispeed" ? inputSpeed : outputSpeed;
  return {
    kind: "number",
    field,
    read: (bytes) => current(abi, bytes),
    write(bytes, value): void {
      const rate = checkInteger("set speed", value, 0, UINT_MAX);
      // A rate has several encodings. The one that is there stays.
      if (rate !== current(abi, bytes)) setSpeed(abi, bytes, field, rate);
    },
  };
}

function build(abi: Abi): SettingTable {
  const { fields, size } = abi.termios;
  const byName = new Map<string, Setting>();
  const namedBits = new Uint8Array(size);
  for (const field of ["c_ospeed", "c_ispeed"] as const) {
    byName.set(field.slice(2), speed(abi, field));
    namedBits.fill(0xff, fields[field].offset, fields[field].offset + 4);
  }
  if ("c_line" in fields) {
    byName.set("line", byte("line", "c_line", fields.c_line.offset));
    namedBits[fields.c_line.offset] = 0xff;
  }
  if (hasSpeedCodes(abi)) {
    writeBits(namedBits, fields.c_cflag.offset, 0, SPEED_BITS);
  }
  for (const group of FLAG_GROUPS) {
    const field = `c_${group}`;
    const at = fields[field].offset;
    const constants = abi.constants[group];
    // Wide masks first, so that a replay lets their parts have the last word.
    const names = Object.keys(constants).sort((a, b) =>
      Number(b === "CRTSCTS") - Number(a === "CRTSCTS")
    );
    for (const name of names) {
      if (NOT_A_SETTING.test(name)) continue;
      byName.set(
        name,
        name in CHOICES
          ? choice(name, field, at, constants)
          : flag(name, field, at, constants[name]),
      );
      writeBits(namedBits, at, 0, constants[name]);
    }
  }
  const { cc } = abi.constants;
  for (const name of Object.keys(cc).filter((key) => key.startsWith("V"))) {
    const at = fields.c_cc.offset + cc[name];
    byName.set(
      name,
      name === "VMIN" || name === "VTIME"
        ? byte(name, "c_cc", at)
        : character(name, at, cc._POSIX_VDISABLE),
    );
    namedBits[at] = 0xff;
  }
  return { byName, namedBits };
}

const tables = new Map<Abi, SettingTable>();

export function settingsOf(abi: Abi): SettingTable {
  if (!tables.has(abi)) tables.set(abi, build(abi));
  return tables.get(abi)!;
}

/** Whether any platform has a setting of this name. */
export function isSettingName(name: string): boolean {
  return Object.values(ABIS).some((abi) => settingsOf(abi).byName.has(name));
}

export function findSetting(verb: string, abi: Abi, name: string): Setting {
  const setting = settingsOf(abi).byName.get(name);
  if (setting !== undefined) return setting;
  if (isSettingName(name)) {
    throw new RangeError(
      `Cannot ${verb} ${name}: ${abi.os} has no such setting`,
    );
  }
  throw new TypeError(
    `Cannot ${verb} ${
      show(name)
    }: it is not the name of a setting; names are strings in capitals, as in set({ ECHO: false, CSIZE: "CS8" }) and get("ECHO")`,
  );
}

/** A byte as terminals echo it: `^C`, `a`, `M-a`. */
export function caretNotation(code: number): string {
  if (code >= 0x80) return `M-${caretNotation(code - 0x80)}`;
  return code < 0x20 || code === 0x7f
    ? `^${String.fromCharCode(code ^ 0x40)}`
    : String.fromCharCode(code);
}

/** How `console.log` shows a setting, or `undefined` if it is off. */
export function settingWord(
  name: string,
  { kind, field }: Setting,
  value: SettingValue,
): string | undefined {
  if (value === null || value === false) return undefined;
  switch (kind) {
    case "flag":
      return name;
    case "choice":
      return String(value).endsWith("0") ? undefined : String(value);
    case "character":
      return `${name}=${caretNotation(value as number)}`;
    case "number":
      return field === "c_cc" ? `${name}=${value}` : String(value);
  }
}
