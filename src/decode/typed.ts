// What an event would have been as plain typing, whichever encoding it came in. Pure.

import { checkObject } from "../check.ts";
import type { Termios } from "../termios/termios.ts";
import type { InputEvent, KeyInput } from "./events.ts";
import { isName } from "./key_names.ts";

const MODIFIER_KEY =
  /^(Shift|Control|Alt|AltGraph|Meta|Hyper|Unidentified|(Caps|Num|Scroll)Lock)$/;
/** The named keys that send one character. */
export const CONTROL_BYTES: ReadonlyMap<string, string> = new Map([
  ["Enter", "\r"],
  ["Tab", "\t"],
  ["Backspace", "\x7f"],
  ["Escape", "\x1b"],
]);
/** What Ctrl makes of the keys that have no control character of their own. */
const CONTROL_ALIASES: ReadonlyMap<string, string> = new Map([
  [" ", "\0"],
  ["2", "\0"],
  ["3", "\x1b"],
  ["4", "\x1c"],
  ["5", "\x1d"],
  ["6", "\x1e"],
  ["~", "\x1e"],
  ["7", "\x1f"],
  ["/", "\x1f"],
  ["8", "\x7f"],
  ["?", "\x7f"],
]);

/** A modifier or a lock key by itself. Only the kitty protocol reports them. */
export function isModifier(event: InputEvent): boolean {
  return event.type === "key" && MODIFIER_KEY.test(event.key);
}

/** Whether a terminal sends it only to a program that asked. */
export function isReport(event: InputEvent): boolean {
  if (event.type === "key") return event.release || isModifier(event);
  return event.type !== "paste" && event.type !== "unknown";
}

function withControl(key: string): string | undefined {
  if (!/^[@-_a-z]$/.test(key)) return CONTROL_ALIASES.get(key);
  return String.fromCharCode(key.charCodeAt(0) & 0x1f);
}

/**
 * The text or the control character that a key stands for, in any encoding. An arrow,
 * a release and a key with Alt or Meta stand for none.
 */
export function typedText(event: KeyInput): string | undefined {
  const { key, sequence } = event;
  if (!sequence.startsWith("\x1b")) return sequence;
  if (event.release || event.altKey || event.metaKey) return undefined;
  if (key === "Tab" && event.shiftKey) return undefined;
  if (CONTROL_BYTES.has(key)) return CONTROL_BYTES.get(key);
  if (event.ctrlKey) return withControl(key);
  return isName(key) ? undefined : key;
}

/**
 * What a key or a paste types. It is `""` for a key with a name, such as Enter or an
 * arrow, for a shortcut, for a release, and for any other event.
 *
 * @throws {TypeError} If `event` is not an object.
 *
 * @example
 * ```ts
 * import { KeyDecoder, textOf } from "@ttykit/termios/keys";
 *
 * const events = new KeyDecoder().push(new TextEncoder().encode("hi\x1b[A!\r"));
 * console.log(events.map(textOf).join("")); // "hi!"
 * ```
 */
export function textOf(event: InputEvent): string {
  checkObject("take the text of an event", event);
  if (event.type === "paste") return event.text;
  if (event.type !== "key" || event.release) return "";
  const isShortcut = event.ctrlKey || event.altKey || event.metaKey;
  return isShortcut || isName(event.key) ? "" : event.key;
}

export type KeySignal = "SIGINT" | "SIGQUIT" | "SIGTSTP";

const SIGNAL_KEYS = [
  ["VINTR", "SIGINT"],
  ["VQUIT", "SIGQUIT"],
  ["VSUSP", "SIGTSTP"],
] as const;

/** The signal that a key sends under these settings. */
export function signalOf(
  event: KeyInput,
  settings: Termios,
): KeySignal | undefined {
  // Alt only puts an ESC before the byte, and so does an Escape just before Ctrl-C.
  const code = typedText({ ...event, altKey: false })?.charCodeAt(0);
  if (code === undefined || code >= 0x80) return undefined;
  return SIGNAL_KEYS.find(([name]) => settings.get(name) === code)?.[1];
}
