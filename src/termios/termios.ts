import { type Abi, ABIS, HOST_ABI } from "../../ffi/abi/mod.ts";
import { TRAIT_TABLE } from "../../ffi/traits.ts";
import {
  checkBytes,
  checkInteger,
  checkObject,
  show,
  UINT_MAX,
} from "../check.ts";
import { FRESH_SETTINGS } from "./defaults.ts";
import { meantToHangUp, noteSpeed } from "./hang_up.ts";
import { fromJSON, type TermiosJSON, toJSON } from "./json.ts";
import type {
  SettingChanges,
  SettingName,
  Settings,
  SettingValue,
} from "./names.ts";
import { findSetting, settingsOf, settingWord } from "./settings.ts";
import {
  allocateStruct,
  attachStruct,
  isolateStruct,
  structOf,
} from "./storage.ts";
import {
  hasSpeedCodes,
  inputSpeed,
  outputSpeed,
  readWord,
  setSpeed,
  writeWord,
} from "./struct.ts";
import { readUnnamed } from "./unnamed.ts";

/** One way in which two {@linkcode Termios} values differ. */
export interface Difference {
  /** A setting's name, or a struct member such as `c_lflag` for bits that have none. */
  name: string;
  /** Its value in the one that `diff` was called on. */
  from: SettingValue;
  /** Its value in the other. */
  to: SettingValue;
}

function checkAbi(abi: Abi): Abi {
  if (abi === HOST_ABI || Object.values(ABIS).includes(abi)) return abi;
  throw new TypeError(
    `Cannot create Termios: ${show(abi)} is not one of the tables in ABIS`,
  );
}

/**
 * A terminal's settings: a view over a real `struct termios`. It is a plain
 * value, and needs no terminal and no permission.
 *
 * @example
 * ```ts
 * import { ECHO, Termios, VMIN } from "@ttykit/termios";
 *
 * const asInC = Termios.sane();
 * asInC.c_lflag &= ~ECHO;
 * asInC.c_cc[VMIN] = 4;
 *
 * const byName = Termios.sane().set({ ECHO: false, VMIN: 4 });
 * console.log(byName.equals(asInC)); // true
 * ```
 */
export class Termios {
  readonly #abi: Abi;
  #cc: Uint8Array | undefined;

  /** A zeroed struct: the host's by default, or Linux's on a host that has none. */
  constructor(abi: Abi = HOST_ABI) {
    this.#abi = checkAbi(abi);
    attachStruct(this, allocateStruct(abi.termios.size));
  }

  get #bytes(): Uint8Array<ArrayBuffer> {
    return structOf("use settings", this);
  }

  /** The settings of a terminal that was just created. */
  static sane(abi: Abi = HOST_ABI): Termios {
    const fresh = new Termios(abi);
    fresh.c_cc.fill(abi.constants.cc._POSIX_VDISABLE);
    fresh.set(FRESH_SETTINGS[abi.os]);
    if (!hasSpeedCodes(abi)) {
      setSpeed(abi, fresh.#bytes, "c_ispeed", inputSpeed(abi, fresh.#bytes));
    }
    return fresh;
  }

  /** A value with a copy of the bytes of a `struct termios`. */
  static fromBytes(bytes: Uint8Array, abi: Abi = HOST_ABI): Termios {
    const value = new Termios(abi);
    if (checkBytes("read struct termios", bytes).length !== abi.termios.size) {
      throw new RangeError(
        `Cannot read struct termios: it is ${abi.termios.size} bytes long on ${abi.os}, not ${bytes.length}`,
      );
    }
    value.#bytes.set(bytes);
    noteSpeed(value, bytes);
    return value;
  }

  /**
   * Reads what {@linkcode Termios.toJSON} returned, as an object or as text.
   * The result belongs to the platform that saved it. Pass `abi` to convert it
   * to another, which leaves out the settings that the other lacks.
   */
  static fromJSON(json: unknown, abi?: Abi): Termios {
    const struct = fromJSON(
      json,
      abi === undefined ? undefined : checkAbi(abi),
    );
    return Termios.fromBytes(struct.bytes, struct.abi);
  }

  /** The platform whose struct this is. */
  get abi(): Abi {
    return this.#abi;
  }

  /** Input flags. */
  get c_iflag(): number {
    return readWord(this.#bytes, this.#abi.termios.fields.c_iflag.offset);
  }
  set c_iflag(value: number) {
    this.#setWord("c_iflag", value);
  }

  /** Output flags. */
  get c_oflag(): number {
    return readWord(this.#bytes, this.#abi.termios.fields.c_oflag.offset);
  }
  set c_oflag(value: number) {
    this.#setWord("c_oflag", value);
  }

  /** Control flags. Set speeds with `cfsetspeed`: `B9600` is a rate, not a mask. */
  get c_cflag(): number {
    return readWord(this.#bytes, this.#abi.termios.fields.c_cflag.offset);
  }
  set c_cflag(value: number) {
    if (outputSpeed(this.#abi, this.#bytes) !== 0) meantToHangUp.delete(this);
    this.#setWord("c_cflag", value);
  }

  /** Local flags. */
  get c_lflag(): number {
    return readWord(this.#bytes, this.#abi.termios.fields.c_lflag.offset);
  }
  set c_lflag(value: number) {
    this.#setWord("c_lflag", value);
  }

  /** Special characters, MIN and TIME: a live view, indexed by `VINTR`, `VMIN` and the rest. */
  get c_cc(): Uint8Array {
    if (this.#cc !== undefined) return this.#cc;
    isolateStruct(this);
    const { offset, size } = this.#abi.termios.fields.c_cc;
    this.#cc = this.#bytes.subarray(offset, offset + size);
    return this.#cc;
  }

  #setWord(field: string, value: number): void {
    // JavaScript's bit operators return negative numbers when bit 31 is set.
    checkInteger(`set ${field}`, value, -0x80000000, UINT_MAX);
    writeWord(this.#bytes, this.#abi.termios.fields[field].offset, value);
  }

  /** Whether this platform has the setting. */
  has(name: SettingName): boolean {
    return settingsOf(this.#abi).byName.has(name);
  }

  /** One setting. A special character is its code, or `null` when it is disabled. */
  get<Name extends SettingName>(name: Name): Settings[Name] {
    return findSetting("get", this.#abi, name).read(
      this.#bytes,
    ) as Settings[Name];
  }

  /** Changes the named settings and no other bit. If one is invalid, nothing changes. */
  set(changes: SettingChanges): this {
    const { ispeed, ...rest } = checkObject("change settings", changes);
    const draft = this.#bytes.slice();
    // The input speed goes last, because it may be following the output speed.
    const inOrder = Object.entries({ ...rest, ispeed });
    for (const [name, value] of inOrder) {
      const setting = findSetting("set", this.#abi, name);
      if (value !== undefined) setting.write(draft, value);
    }
    this.#bytes.set(draft);
    if (rest.ospeed !== undefined) noteSpeed(this, draft);
    return this;
  }

  /** An independent copy. */
  clone(): Termios {
    const copy = new Termios(this.#abi);
    copy.#bytes.set(this.#bytes);
    if (meantToHangUp.has(this)) meantToHangUp.add(copy);
    return copy;
  }

  /** Whether both are of one platform and have no {@linkcode Termios.diff}. */
  equals(other: Termios): boolean {
    structOf("compare settings", other);
    return other.#abi === this.#abi && this.diff(other).length === 0;
  }

  /**
   * What differs in `other`. Speeds compare by rate, however they are encoded. Flags
   * that the kernel sets by itself, such as `PENDIN` on macOS and the BSDs, are left out.
   */
  diff(other: Termios): Difference[] {
    const theirs = structOf("compare settings", other);
    if (other.#abi !== this.#abi) {
      throw new TypeError(
        `Cannot compare settings of ${this.#abi.os} with settings of ${other.#abi.os}`,
      );
    }
    const all: Difference[] = [];
    const kernelFlags: readonly string[] =
      TRAIT_TABLE.kernelFlags[this.#abi.os];
    for (const [name, { read }] of settingsOf(this.#abi).byName) {
      if (kernelFlags.includes(name)) continue;
      all.push({ name, from: read(this.#bytes), to: read(theirs) });
    }
    const from = readUnnamed(this.#abi, this.#bytes);
    const to = readUnnamed(this.#abi, theirs);
    for (const name in { ...from, ...to }) {
      all.push({ name, from: from[name] ?? "0x0", to: to[name] ?? "0x0" });
    }
    return all.filter(({ from, to }) => from !== to);
  }

  /** A copy of the struct. */
  toBytes(): Uint8Array {
    return this.#bytes.slice();
  }

  /** Every setting by name, in a versioned format that later releases will read. */
  toJSON(): TermiosJSON {
    return toJSON(this.#abi, this.#bytes);
  }

  /** The settings by name, as `console.log` prints them. Flags that are off are left out. */
  toString(): string {
    const lines = new Map<string, string[]>();
    for (const [name, setting] of settingsOf(this.#abi).byName) {
      const label = /flag|cc/.test(setting.field) ? setting.field : name;
      const words = lines.get(label) ?? [];
      const word = settingWord(name, setting, setting.read(this.#bytes));
      if (word !== undefined) words.push(word);
      lines.set(label, words);
    }
    const unnamed = readUnnamed(this.#abi, this.#bytes);
    for (const [field, bits] of Object.entries(unnamed)) {
      lines.get(field)?.push(bits);
    }
    const body = [...lines].map(([label, words]) =>
      `  ${label}: ${words.join(" ") || "0"}\n`
    );
    return `Termios (${this.#abi.os}) {\n${body.join("")}}`;
  }
}

// Deno and Node both look for this symbol. Set here, it stays out of the public type.
Object.defineProperty(
  Termios.prototype,
  Symbol.for("nodejs.util.inspect.custom"),
  {
    value: Termios.prototype.toString,
  },
);
