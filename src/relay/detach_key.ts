// Finding the key that ends `interact` in what the user types. The program may have
// turned on kitty's protocol or modifyOtherKeys, and the key is then a sequence. Pure.

import { ESC, type SequenceState, stepSequence } from "../decode/escapes.ts";

/** How long the rest of a sequence may take. A lone ESC, or ESC and one byte, may be a whole key. */
const ESCAPE_MS = 50;
const SEQUENCE_MS = 1000;
/** A longer sequence is passed on unfinished. */
const MOST_HELD = 4096;

const KITTY =
  /^\[(\d+)(?::(\d*))?(?::(\d+))?(?:;(\d*)(?::[12])?)?(?:;[\d:]*)?u$/;
const MODIFY_OTHER_KEYS = /^\[27;(\d+);(\d+)~$/;

const SHIFT = 1;
const CONTROL = 4;
const LOCKS = 64 | 128;

/** What Ctrl makes of the keys that have no control character of their own. */
const CONTROL_ALIASES: Readonly<Record<string, number>> = {
  " ": 0x00,
  "2": 0x00,
  "3": 0x1b,
  "4": 0x1c,
  "5": 0x1d,
  "6": 0x1e,
  "7": 0x1f,
  "/": 0x1f,
  "8": 0x7f,
  "?": 0x7f,
};

function withControl(code: number): number | undefined {
  const key = code < 0x80 ? String.fromCharCode(code) : "";
  return /[@-_a-z]/.test(key) ? code & 0x1f : CONTROL_ALIASES[key];
}

/** `base` is the key in the same place on a US layout. */
function plainByte(
  code: number,
  modifiers: string,
  base = code,
): number | undefined {
  const held = (Number(modifiers || 1) - 1) & ~(LOCKS | SHIFT);
  if (held === CONTROL) return withControl(code) ?? withControl(base);
  return held === 0 ? code : undefined;
}

/** The byte that a key's sequence, without its ESC, stands for. */
function byteOf(sequence: string): number | undefined {
  const other = MODIFY_OTHER_KEYS.exec(sequence);
  if (other !== null) return plainByte(Number(other[2]), other[1]);
  const kitty = KITTY.exec(sequence);
  if (kitty === null) return undefined;
  const [, code, shifted, base = code, modifiers = ""] = kitty;
  return plainByte(Number(shifted || code), modifiers, Number(base));
}

/** Where the byte or the sequence at `start` ends, or `undefined` if it is unfinished. */
function endOf(bytes: Uint8Array, start: number): number | undefined {
  if (bytes[start] !== ESC) return start + 1;
  let state: SequenceState = "escape";
  for (let at = start + 1; at < bytes.length; at++) {
    const step = stepSequence(state, bytes[at]);
    if (step === "done") return at + 1;
    if (step === "broken") return at;
    state = step;
  }
  return bytes.length - start > MOST_HELD ? bytes.length : undefined;
}

export interface Split {
  /** How many bytes are the program's. The caller must take them. */
  readonly length: number;
  /** The size of the key, if it comes next. */
  readonly keySize?: number;
  /** Milliseconds to wait for the rest of a sequence that comes next. */
  readonly patience?: number;
}

export class DetachKey {
  readonly #byte: number;
  readonly #decoder = new TextDecoder();
  /** Pasted text is not a key. */
  #isInPaste = false;

  constructor(byte: number) {
    this.#byte = byte;
  }

  /** `isWhole` says that no more of a sequence is to be expected. */
  split(bytes: Uint8Array, isWhole: boolean): Split {
    let length = 0;
    while (length < bytes.length) {
      const end = endOf(bytes, length) ?? (isWhole ? bytes.length : undefined);
      if (end === undefined) {
        const isCsi = bytes[length + 1] === 0x5b && bytes.length > length + 2;
        return { length, patience: isCsi ? SEQUENCE_MS : ESCAPE_MS };
      }
      const keySize = end - length;
      if (this.#isKey(bytes, length, end)) return { length, keySize };
      length = end;
    }
    return { length };
  }

  #isKey(bytes: Uint8Array, start: number, end: number): boolean {
    if (end === start + 1) {
      return bytes[start] === this.#byte && !this.#isInPaste;
    }
    const sequence = this.#decoder.decode(bytes.subarray(start + 1, end));
    if (sequence === "[200~") this.#isInPaste = true;
    if (sequence === "[201~") this.#isInPaste = false;
    return !this.#isInPaste && byteOf(sequence) === this.#byte;
  }
}
