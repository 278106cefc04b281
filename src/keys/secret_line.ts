// Line editing for text that is never shown. Pure.

import { ESC } from "../decode/escapes.ts";
import type { Termios } from "../termios/termios.ts";
import type { InputEvent } from "../decode/events.ts";
import { Parser } from "../decode/parser.ts";
import { type KeySignal, signalOf, typedText } from "../decode/typed.ts";

/** The most that a password may hold, in UTF-16 units. */
export const MAX_SECRET_LENGTH = 4096;
/** Stands for bytes that are not UTF-8. It can be erased like a character, and no key types it. */
const GARBLED = "\udc00";
const CR = 0x0d;
const LF = 0x0a;

export type LineEvent = "enter" | "eof" | KeySignal;
type Special = "VEOF" | "VERASE" | "VKILL" | "VWERASE" | "VLNEXT";

export interface Secret {
  readonly text: string;
  /** Whether a part was dropped for want of room. */
  readonly overflowed: boolean;
  /** Whether a part was not UTF-8. */
  readonly isGarbled: boolean;
}

export class SecretLine implements Secret {
  overflowed = false;
  /** Characters as a person counts them. */
  readonly #characters: string[] = [];
  #size = 0;
  #quoted = false;
  readonly #settings: Termios;
  readonly #segmenter = new Intl.Segmenter();

  /** The editing characters are those of `settings`. */
  constructor(settings: Termios) {
    this.#settings = settings;
  }

  get length(): number {
    return this.#characters.length;
  }

  get text(): string {
    return this.#characters.join("");
  }

  get isGarbled(): boolean {
    return !this.text.isWellFormed();
  }

  type(event: InputEvent): LineEvent | undefined {
    if (event.type === "unknown" && event.bytes[0] !== ESC) {
      this.#append(GARBLED);
    }
    if (event.type !== "key") return undefined;
    const signal = signalOf(event, this.#settings);
    if (signal !== undefined && !this.#quoted) return signal;
    const text = typedText(event);
    if (text === undefined) return undefined;
    if (!this.#quoted) return this.#edit(text);
    this.#quoted = false;
    this.#append(text);
  }

  /** Types a paste, as far as the first key that ends the line. Returns that, and how many bytes it took. */
  paste(bytes: Uint8Array): { ending?: LineEvent; length: number } {
    const parser = new Parser();
    for (let length = 1; length <= bytes.length; length++) {
      const events = parser.push(bytes.subarray(length - 1, length));
      if (length === bytes.length) events.push(...parser.flush());
      for (const event of events) {
        const ending = this.type(event);
        if (ending === undefined) continue;
        const isCrLf = bytes[length - 1] === CR && bytes[length] === LF;
        return { ending, length: isCrLf ? length + 1 : length };
      }
    }
    return { length: bytes.length };
  }

  #edit(text: string): LineEvent | undefined {
    const code = text.charCodeAt(0);
    const is = (name: Special): boolean =>
      code < 0x80 && code === this.#settings.get(name);
    if (text === "\r" || text === "\n") return "enter";
    if (is("VEOF")) return this.length === 0 ? "eof" : undefined;
    if (is("VERASE") || text === "\x7f" || text === "\b") this.#erase();
    else if (is("VWERASE")) this.#eraseWord();
    else if (is("VKILL")) this.clear();
    else if (is("VLNEXT")) this.#quoted = true;
    else if (code >= 0x20 || text === "\t") this.#append(text);
  }

  #erase(): string {
    const last = this.#characters.pop() ?? "";
    this.#size -= last.length;
    return last;
  }

  #eraseWord(): void {
    const lastMatches = (pattern: RegExp): boolean =>
      pattern.test(this.#characters.at(-1) ?? "");
    while (lastMatches(/^\s/)) this.#erase();
    while (lastMatches(/^\S/)) this.#erase();
  }

  clear(): void {
    while (this.length > 0) this.#erase();
    this.overflowed = false;
  }

  #append(text: string): void {
    if (this.#size + text.length > MAX_SECRET_LENGTH) {
      this.overflowed = true;
      return;
    }
    // New text can join the last character, and no earlier one.
    const tail = this.#erase() + text;
    for (const { segment } of this.#segmenter.segment(tail)) {
      this.#characters.push(segment);
    }
    this.#size += tail.length;
  }
}
