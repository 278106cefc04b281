// What a complete escape sequence means. `undefined` is for one that we do not know.

import type { InputEvent, KeyInput, MouseInput } from "./events.ts";
import {
  ALT,
  CAPS_LOCK,
  CONTROL_KEYS,
  CTRL,
  isName,
  keyEvent,
  KEYPAD_KEYS,
  KITTY_KEYS,
  latinKeyAt,
  LETTER_KEYS,
  META,
  SHIFT,
  TILDE_KEYS,
} from "./key_names.ts";

/** Parameters, each with its sub-parameters. One that was left out is 0. */
type Parameters = number[][];

function parse(text: string): Parameters | undefined {
  if (!/^[\d;:]*$/.test(text)) return undefined;
  return text.split(";").map((parameter) => parameter.split(":").map(Number));
}

function named(
  key: string | undefined,
  sequence: string,
  [code = 1, phase = 1]: number[] = [],
  implied = 0,
): KeyInput | undefined {
  return key === undefined
    ? undefined
    : keyEvent(key, Math.max(code - 1, 0) | implied, sequence, phase);
}

function printable(code: number | undefined): string | undefined {
  const valid = code !== undefined && code >= 0x20 && code <= 0x10ffff &&
    (code < 0xd800 || code > 0xdfff);
  return valid ? String.fromCodePoint(code) : undefined;
}

function capital(key: string): string {
  const upper = key.toUpperCase();
  return upper.length === key.length ? upper : key;
}

function isLatin(key: string): boolean {
  return /[\p{Script=Latin}\p{ASCII}\u00a0-\u00ff]/u.test(key);
}

/** Ctrl+C must be Ctrl+C on a Cyrillic or a Greek layout too. */
function shortcutKey(
  [code, shifted, base]: number[],
  shift: boolean,
): string | undefined {
  const own = printable(code) ?? printable(base);
  if (own === undefined) return undefined;
  if (!isLatin(own)) {
    const latin = printable(base) ?? latinKeyAt(own.toLowerCase());
    if (latin !== undefined) return shift ? capital(latin) : latin;
  }
  if (!shift) return own;
  const other = printable(shifted) ?? capital(own);
  // With Shift, xterm.js sends a letter's Latin key, and the layout's own capital.
  return /^[a-z]$/.test(own) && !isLatin(other) ? capital(own) : other;
}

/** The key without Shift or Caps Lock. */
function unshiftedKey([code, shifted]: number[]): string | undefined {
  const own = printable(code)?.toLowerCase();
  const other = printable(shifted) ?? "";
  const small = other.toLowerCase();
  // xterm.js sends the US layout's letter while Shift is held, and the layout's own without.
  const isOtherCapital = small !== other && small.length === other.length;
  return isOtherCapital && /^[a-z]$/.test(own ?? "") ? small : own;
}

function typedKey([code, shifted]: number[], held: number): string | undefined {
  const key = printable(code);
  if (key === undefined) return undefined;
  const shift = (held & SHIFT) !== 0;
  const locked = (held & CAPS_LOCK) !== 0 && capital(key) !== key;
  if (locked) return shift ? key : capital(key);
  return shift ? printable(shifted) ?? capital(key) : key;
}

/** A key that has no name, or that carries other text than its name. */
function textKey(
  sequence: string,
  [codes, modifiers = []]: Parameters,
  sent: string,
): KeyInput | undefined {
  const held = Math.max((modifiers[0] ?? 1) - 1, 0);
  const shift = (held & SHIFT) !== 0;
  if (held & (CTRL | ALT | META)) {
    // WezTerm sends a shifted key although Shift is not held.
    const own = codes.slice(0, shift ? 2 : 1).map(printable);
    // Alt is how many layouts type @ or €, and is then no modifier.
    if (sent !== "" && sent !== typedKey(codes, held) && !own.includes(sent)) {
      const [, phase] = modifiers;
      return keyEvent(sent, held & ~(CTRL | ALT | META), sequence, phase);
    }
    return named(shortcutKey(codes, shift), sequence, modifiers);
  }
  const key = sent || typedKey(codes, held);
  // Not every terminal tells of Caps Lock.
  const isCapital = key?.length === 1 && key !== key.toLowerCase();
  return named(key, sequence, modifiers, isCapital ? SHIFT : 0);
}

// CSI code : shifted : base ; modifiers : phase ; text u     kitty
// CSI 27 ; modifiers ; code ~                                modifyOtherKeys
function byCode(
  sequence: string,
  parameters: Parameters,
): InputEvent | undefined {
  const [codes, modifiers, text = []] = parameters;
  const sent = text.map(printable).join("").replace(/\p{Cc}/gu, "");
  // An input method can send a word such as End, which as a key would be that key.
  if (isName(sent)) return { type: "paste", text: sent, complete: true };
  const special = CONTROL_KEYS[codes[0]] ?? KITTY_KEYS[codes[0]];
  // Private-use codes stand for the named keys themselves.
  const typesOtherText = sent !== special && /\P{Co}/u.test(sent);
  if (special !== undefined && !typesOtherText) {
    return named(special, sequence, modifiers);
  }
  const event = textKey(sequence, parameters, sent);
  if (event === undefined) return undefined;
  // A release carries no text, so only the codes are the same for both.
  const baseKey = special ?? unshiftedKey(codes) ?? event.baseKey;
  return { ...event, baseKey };
}

const BUTTONS: Readonly<Record<number, MouseInput["button"]>> = {
  0: "left",
  1: "middle",
  2: "right",
  3: "none",
  64: "wheelUp",
  65: "wheelDown",
  66: "wheelLeft",
  67: "wheelRight",
  128: "back",
  129: "forward",
};

function mouseAction(code: number, released: boolean): MouseInput["action"] {
  // Some terminals follow a turn of the wheel with a release, which is no second turn.
  if (code & 64) return released ? "release" : "wheel";
  if (code & 32) return "move";
  return released ? "release" : "press";
}

// The code is a button, plus 4 for Shift, 8 for Alt, 16 for Control and 32 for motion.
export function mouseEvent(
  code: number,
  column: number,
  row: number,
  released: boolean,
): MouseInput | undefined {
  const button = BUTTONS[code & ~0x3c];
  if (button === undefined || code > 0xff || column < 0 || row < 0) {
    return undefined;
  }
  const action = mouseAction(code, released || button === "none");
  return {
    type: "mouse",
    action,
    button,
    column,
    row,
    ctrlKey: (code & 16) !== 0,
    altKey: (code & 8) !== 0,
    shiftKey: (code & 4) !== 0,
    metaKey: false,
  };
}

/** How rxvt ends `CSI n ~` when modifiers are held. */
const RXVT_ENDINGS: Readonly<Record<string, number>> = {
  "~": 0,
  "$": SHIFT,
  "^": CTRL,
  "@": CTRL | SHIFT,
};

/** Shift, Alt, Control and Meta together. */
const HIGHEST_XTERM_MODIFIER = 16;

// CSI < code ; column ; row M, or m for a release
// CSI code ; column ; row M, with 32 added to the code, on rxvt
function decodeMouse(body: string, last: string): MouseInput | undefined {
  const match = /^(<?)(\d+);(\d+);(\d+);?$/.exec(body);
  if (match === null) return undefined;
  const [, mark, code, column, row] = match;
  const added = mark === "" ? 32 : 0;
  if (mark === "" && (last === "m" || +code < added)) return undefined;
  return mouseEvent(+code - added, +column, +row, last === "m");
}

// CSI [ A to CSI [ E: F1 to F5 on the Linux console
// CSI [ n ~ on PuTTY
function decodeBracketed(sequence: string): KeyInput | undefined {
  const rest = sequence.slice(3);
  if (/^[A-E]$/.test(rest)) {
    return named(`F${rest.charCodeAt(0) - 0x40}`, sequence);
  }
  if (/^\d+~$/.test(rest)) return named(TILDE_KEYS[parseInt(rest)], sequence);
  return undefined;
}

// CSI X
function decodeBare(sequence: string, last: string): InputEvent | undefined {
  if (last === "I" || last === "O") {
    return { type: "focus", focused: last === "I" };
  }
  if (last === "G") return named("Clear", sequence);
  // Shift and an arrow on rxvt
  if (/[a-e]/.test(last)) {
    return named(LETTER_KEYS[last.toUpperCase()], sequence, [], SHIFT);
  }
  return decodeLetter(sequence, last, [[1]]);
}

// CSI 1 ; modifiers X, or CSI modifiers X
// CSI row ; column R is a cursor report, which only its numbers tell from F3.
function decodeLetter(
  sequence: string,
  last: string,
  [first, second]: Parameters,
): KeyInput | undefined {
  if (second !== undefined && first[0] > 1) return undefined;
  const modifiers = second ?? first;
  const couldBeOther = second === undefined ||
    last === "R" && second.length === 1;
  if (couldBeOther && modifiers[0] > HIGHEST_XTERM_MODIFIER) return undefined;
  if (last === "Z") return named("Tab", sequence, modifiers, SHIFT);
  return named(LETTER_KEYS[last], sequence, modifiers);
}

export function decodeCsi(sequence: string): InputEvent | undefined {
  const body = sequence.slice(2, -1);
  const last = sequence.at(-1)!;
  if (body === "") return decodeBare(sequence, last);
  if (body.startsWith("[")) return decodeBracketed(sequence);
  if (last === "M" || last === "m") return decodeMouse(body, last);
  const parameters = parse(body);
  if (parameters === undefined) return undefined;
  const [[first], modifiers, third] = parameters;
  if (last === "u") return byCode(sequence, parameters);
  if (last === "~" && first === 27 && third !== undefined) {
    return byCode(sequence, [third, modifiers]);
  }
  // CSI 48 ; rows ; columns ; height ; width t
  if (last === "t" && first === 48 && third !== undefined) {
    return { type: "resize", rows: modifiers[0], columns: third[0] };
  }
  if (third !== undefined) return undefined;
  // CSI n ; modifiers ~
  if (last in RXVT_ENDINGS) {
    return named(TILDE_KEYS[first], sequence, modifiers, RXVT_ENDINGS[last]);
  }
  return decodeLetter(sequence, last, parameters);
}

// SS3 X, SS3 modifiers X or SS3 1 ; modifiers X
export function decodeSs3(sequence: string): InputEvent | undefined {
  const last = sequence.at(-1)!;
  const modifiers = parse(sequence.slice(2, -1))?.at(-1);
  // SS3 a to SS3 e: Control and an arrow on rxvt
  if (/[a-e]/.test(last)) {
    return named(LETTER_KEYS[last.toUpperCase()], sequence, modifiers, CTRL);
  }
  return named(
    LETTER_KEYS[last] ?? KEYPAD_KEYS[last.charCodeAt(0)],
    sequence,
    modifiers,
  );
}
