// What a terminal sends for a key, a paste and a click. Pure.

import { show } from "../check.ts";
import {
  ALT,
  characterKey,
  CTRL,
  isName,
  KITTY_KEYS,
  LETTER_KEYS,
  SHIFT,
  TILDE_KEYS,
} from "../decode/key_names.ts";
import { PASTE_MARKERS } from "../decode/paste.ts";
import { CONTROL_BYTES } from "../decode/typed.ts";

const ESC = "\x1b";
const CSI = "\x1b[";
const SS3 = "\x1bO";
const SUPER = 8;

/** What the program has asked for. */
export interface InputModes {
  readonly applicationCursorKeys: boolean;
  readonly modifyOtherKeys: number;
  readonly kittyFlags: number;
  readonly bracketedPaste: boolean;
  /** As xterm.js names them. */
  readonly mouseTracking: string;
  readonly mouseEncoding: string;
}

const KITTY = { disambiguate: 1, releases: 2, shifted: 4, all: 8, text: 16 };

export interface Key {
  /** A name, or a character without Shift. */
  readonly name: string;
  readonly modifiers: number;
}

const MODIFIERS = new Map([
  ["Shift", SHIFT],
  ["Control", CTRL],
  ["ControlOrMeta", CTRL],
  ["Alt", ALT],
  ["Meta", SUPER],
]);

/** Takes a capital letter apart into its key and Shift. */
function withoutShift(name: string, modifiers: number): Key {
  const small = name.toLowerCase();
  const isCapital = !isName(name) && small !== name &&
    small.toUpperCase() === name && small.length === name.length;
  if (!isCapital) return { name, modifiers };
  // "Control+A" is how people write Control+a.
  const shift = modifiers & CTRL ? 0 : SHIFT;
  return { name: small, modifiers: modifiers | shift };
}

/** Reads a name such as "Control+a". */
export function parseKey(text: string): Key {
  const refuse = (problem: string): never => {
    throw new RangeError(`Cannot press ${show(text)}: ${problem}`);
  };
  const held = text.split(/\+(?!$)/);
  const last = held.pop()!;
  let modifiers = 0;
  for (const name of held) {
    modifiers |= MODIFIERS.get(name) ??
      refuse(`${show(name)} is not Control, Alt, Shift or Meta`);
  }
  const name = last === "Space" ? " " : last;
  if (!isName(name) && !/^\P{Cc}$/u.test(name)) {
    refuse(
      'a key is one character, or a name such as "Enter", "Escape", "ArrowUp" or "F5". For text, call type()',
    );
  }
  return withoutShift(name, modifiers);
}

/** The keys that type a text. Each line end is one Enter. */
export function* keysOf(text: string): Iterable<Key> {
  for (const character of withEnters(text)) {
    const { key, ctrlKey } = characterKey(character.codePointAt(0)!);
    if (character === "\b") yield { name: "h", modifiers: CTRL };
    else yield withoutShift(key, ctrlKey ? CTRL : 0);
  }
}

function withEnters(text: string): string {
  return text.replace(/\r?\n/g, "\r");
}

function codeIn(
  table: Readonly<Record<string, string>>,
  name: string,
): string | undefined {
  if (!isName(name)) return undefined;
  return Object.keys(table).find((code) => table[code] === name);
}

/** The character that a key sends with no modifier, if it is one. */
function characterOf(name: string): string | undefined {
  return isName(name) ? CONTROL_BYTES.get(name) : name;
}

/** The character that a key types, if it does. */
function typedBy({ name, modifiers }: Key): string | undefined {
  if (isName(name) || modifiers & ~SHIFT) return undefined;
  if (modifiers === 0) return name;
  const capital = name.toUpperCase();
  return capital === name ? undefined : capital;
}

function controlCharacter(name: string): string | undefined {
  if (/^[ @-_a-z]$/.test(name)) {
    return String.fromCharCode(name.charCodeAt(0) & 0x1f);
  }
  return { "/": "\x1f", "?": "\x7f", Backspace: "\b" }[name];
}

/** As every terminal sends a key that stands for a character. */
function asCharacter({ name, modifiers }: Key): string | undefined {
  if (modifiers & ALT) {
    const rest = asCharacter({ name, modifiers: modifiers & ~ALT });
    return rest && ESC + rest;
  }
  if (modifiers === CTRL) return controlCharacter(name);
  if (modifiers === SHIFT && name === "Tab") return `${CSI}Z`;
  return modifiers === 0 ? characterOf(name) : typedBy({ name, modifiers });
}

function asXterm(key: Key, modes: InputModes): string | undefined {
  const { name, modifiers } = key;
  const held = modifiers === 0 ? "" : `;${modifiers + 1}`;
  const letter = codeIn(LETTER_KEYS, name);
  if (letter !== undefined) {
    if (held !== "") return `${CSI}1${held}${letter}`;
    const isSs3 = modes.applicationCursorKeys || /^F\d/.test(name);
    return (isSs3 ? SS3 : CSI) + letter;
  }
  const number = codeIn(TILDE_KEYS, name);
  if (number !== undefined) return `${CSI}${number}${held}~`;
  const character = characterOf(name);
  if (character === undefined) return undefined;
  const usual = asCharacter(key);
  // Level 1 is for the keys that have no usual form, and level 2 for all shortcuts.
  const isShortcut = (modifiers & ~SHIFT) !== 0;
  const level = modes.modifyOtherKeys;
  const isUsual = usual !== undefined && (level < 2 || !isShortcut);
  if (level === 0 || isUsual) return usual;
  const shifted = typedBy({ name, modifiers: modifiers & SHIFT }) ?? character;
  return `${CSI}27${held};${shifted.codePointAt(0)}~`;
}

/** A key's number and last byte in the kitty protocol. */
function kittyCode(name: string): [number: string, last: string] {
  const letter = codeIn(LETTER_KEYS, name);
  // With its letter, F3 would look like a report of the cursor's position.
  if (letter !== undefined && name !== "F3") return ["1", letter];
  const tilde = codeIn(TILDE_KEYS, name);
  const isPastF12 = Number(tilde) > 24;
  if (tilde !== undefined && !isPastF12) return [tilde, "~"];
  const character = characterOf(name);
  return [String(character?.codePointAt(0) ?? codeIn(KITTY_KEYS, name)), "u"];
}

function asKitty(key: Key, flags: number): string {
  const { name, modifiers } = key;
  const text = typedBy(key);
  // So that a person can still type `reset` after a crash.
  const staysUsual = modifiers === 0 && CONTROL_BYTES.has(name) &&
    name !== "Escape";
  if (staysUsual && !(flags & KITTY.all)) return CONTROL_BYTES.get(name)!;
  const [number, last] = kittyCode(name);
  const point = text?.codePointAt(0);
  const hasShifted = flags & KITTY.shifted && modifiers & SHIFT && point;
  const codes = hasShifted ? `${number}:${point}` : number;
  const start = `${CSI}${codes};${modifiers + 1}`;
  const release = flags & KITTY.releases ? `${start}:3${last}` : "";
  if (text !== undefined && !(flags & KITTY.all)) return text + release;
  if (point && flags & KITTY.text) return `${start};${point}u${release}`;
  if (modifiers !== 0) return start + last + release;
  return CSI + (number === "1" ? "" : number) + last + release;
}

export function encodeKey(key: Key, modes: InputModes): string {
  if (modes.kittyFlags & (KITTY.disambiguate | KITTY.all)) {
    return asKitty(key, modes.kittyFlags);
  }
  const sequence = asXterm(key, modes);
  if (sequence !== undefined) return sequence;
  const held = ["Control", "Alt", "Shift", "Meta"]
    .filter((name) => key.modifiers & MODIFIERS.get(name)!);
  const name = show([...held, key.name].join("+"));
  throw new RangeError(
    `Cannot press ${name}: a terminal has no way to send it, as the program has not asked for the kitty keyboard protocol`,
  );
}

export function encodePaste(text: string, modes: InputModes): string {
  const { start, end } = PASTE_MARKERS;
  if (!modes.bracketedPaste) return withEnters(text);
  if (!text.includes(end)) return start + withEnters(text) + end;
  throw new RangeError(
    `Cannot paste: the text holds ${show(end)}, which would end the paste`,
  );
}

/** The oldest encoding has one byte for each number, with 32 added. */
const LAST_BYTE_CELL = 0xff - 32;

/** The left button going down or up. It is empty for a release that the program does not want. */
export function encodeButton(
  { row, column }: { row: number; column: number },
  isDown: boolean,
  { mouseTracking, mouseEncoding }: InputModes,
): string | Uint8Array {
  if (!isDown && ["none", "x10"].includes(mouseTracking)) return "";
  const refuse = (problem: string): never => {
    throw new Error(`Cannot click: the program ${problem}`);
  };
  if (mouseTracking === "none") refuse("has not turned on mouse reports");
  if (mouseEncoding === "SGR") {
    return `${CSI}<0;${column};${row}${isDown ? "M" : "m"}`;
  }
  if (mouseEncoding !== "DEFAULT") refuse("wants the mouse in pixels");
  if (Math.max(row, column) > LAST_BYTE_CELL) {
    refuse(`uses mouse reports that end at row and column ${LAST_BYTE_CELL}`);
  }
  const numbers = [isDown ? 0 : 3, column, row].map((number) => number + 32);
  return Uint8Array.of(...new TextEncoder().encode(`${CSI}M`), ...numbers);
}
