// What terminals call their keys, and what the web calls them.

import type { KeyInput } from "./events.ts";

// Bits of a modifier parameter, once 1 is taken off it.
export const SHIFT = 1;
export const ALT = 2;
export const CTRL = 4;
export const META = 8 | 32; // xterm's Meta is kitty's Super; 32 is kitty's Meta
export const CAPS_LOCK = 64;

/** `phase` is kitty's: 1 press, 2 repeat, 3 release. */
export function keyEvent(
  key: string,
  modifiers: number,
  sequence: string,
  phase = 1,
): KeyInput {
  return {
    type: "key",
    key,
    baseKey: isName(key) ? key : key.toLowerCase(),
    ctrlKey: (modifiers & CTRL) !== 0,
    altKey: (modifiers & ALT) !== 0,
    shiftKey: (modifiers & SHIFT) !== 0,
    metaKey: (modifiers & META) !== 0,
    repeat: phase === 2,
    release: phase === 3,
    sequence,
  };
}

function numbered(first: number, names: string): Record<number, string> {
  const table: Record<number, string> = {};
  names.split(" ").forEach((name, index) => {
    table[first + index] = name;
  });
  return table;
}

/** Control bytes with a key of their own. Typeahead from a cooked terminal has LF for Enter. */
export const CONTROL_KEYS: Readonly<Record<number, string>> = {
  8: "Backspace",
  9: "Tab",
  10: "Enter",
  13: "Enter",
  27: "Escape",
  127: "Backspace",
};

/** The key that sends one character by itself. */
export function characterKey(code: number): KeyInput {
  const text = String.fromCodePoint(code);
  if (code < 0x80 && code in CONTROL_KEYS) {
    return keyEvent(CONTROL_KEYS[code], 0, text);
  }
  if (code < 0x20) {
    return keyEvent(
      code === 0 ? " " : String.fromCharCode(code + 0x40).toLowerCase(),
      CTRL,
      text,
    );
  }
  return keyEvent(text, text === text.toLowerCase() ? 0 : SHIFT, text);
}

/** By the last byte of `CSI … X` or `SS3 … X`. */
export const LETTER_KEYS: Readonly<Record<string, string>> = {
  A: "ArrowUp",
  B: "ArrowDown",
  C: "ArrowRight",
  D: "ArrowLeft",
  E: "Clear",
  F: "End",
  H: "Home",
  P: "F1",
  Q: "F2",
  R: "F3",
  S: "F4",
};

/** By the number in `CSI n ~`. */
export const TILDE_KEYS: Readonly<Record<number, string>> = {
  ...numbered(1, "Home Insert Delete End PageUp PageDown Home End"),
  ...numbered(11, "F1 F2 F3 F4 F5"),
  ...numbered(17, "F6 F7 F8 F9 F10"),
  ...numbered(23, "F11 F12 F13 F14"),
  ...numbered(28, "F15 F16"),
  ...numbered(31, "F17 F18 F19 F20"),
  57427: "Clear",
};

/** By the last byte of `SS3 x`, from a keypad in application mode. */
export const KEYPAD_KEYS: Readonly<Record<number, string>> = {
  ...numbered(0x6a, "* + , - . / 0 1 2 3 4 5 6 7 8 9"),
  0x20: " ",
  0x49: "Tab",
  0x4d: "Enter",
  0x58: "=",
};

/** By the kitty protocol's private-use code. */
export const KITTY_KEYS: Readonly<Record<number, string>> = {
  ...numbered(
    57358,
    "CapsLock ScrollLock NumLock PrintScreen Pause ContextMenu",
  ),
  ...numbered(57376, "F13 F14 F15 F16 F17 F18 F19 F20 F21 F22 F23 F24"),
  ...numbered(57388, "F25 F26 F27 F28 F29 F30 F31 F32 F33 F34 F35"),
  ...numbered(57399, "0 1 2 3 4 5 6 7 8 9 . / * - + Enter = ,"),
  ...numbered(57417, "ArrowLeft ArrowRight ArrowUp ArrowDown PageUp PageDown"),
  ...numbered(57423, "Home End Insert Delete Clear MediaPlay MediaPause"),
  ...numbered(57430, "MediaPlayPause Unidentified MediaStop MediaFastForward"),
  ...numbered(57434, "MediaRewind MediaTrackNext MediaTrackPrevious"),
  ...numbered(57437, "MediaRecord AudioVolumeDown AudioVolumeUp"),
  ...numbered(57440, "AudioVolumeMute Shift Control Alt Meta Hyper Meta"),
  ...numbered(57447, "Shift Control Alt Meta Hyper Meta AltGraph Unidentified"),
};

/** The Russian layout's letters and the Ukrainian's other three, above the US keys in their places. */
const CYRILLIC = "ёйцукенгшщзхъфывапролджэячсмитьбюїіє";
const LATIN = "`qwertyuiop[]asdfghjkl;'zxcvbnm,.]s'";

/** For the terminals that do not send the US layout's key themselves. */
export function latinKeyAt(letter: string): string | undefined {
  return LATIN[CYRILLIC.indexOf(letter)];
}

let names: ReadonlySet<string> | undefined;

export function isName(key: string): boolean {
  names ??= new Set(
    [CONTROL_KEYS, LETTER_KEYS, TILDE_KEYS, KITTY_KEYS].flatMap(Object.values),
  );
  return key.length > 1 && names.has(key);
}
