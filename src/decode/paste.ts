// The inside of a bracketed paste: CSI 200 ~ text CSI 201 ~

import type { PasteInput } from "./events.ts";
import { newDecoder } from "./utf8.ts";

/** A longer paste arrives in pieces of this many bytes. */
const MAX_PASTE = 16 << 20;

export const PASTE_MARKERS = { start: "\x1b[200~", end: "\x1b[201~" };

const PASTE_END = new TextEncoder().encode(PASTE_MARKERS.end);

/** In a paste's text, U+FFFD may be itself or bytes that are not UTF-8. A password must know which. */
const originals = new WeakMap<PasteInput, Uint8Array>();

/** The bytes that a paste's text came from. */
export function pastedBytes(event: PasteInput): Uint8Array {
  return originals.get(event) ?? new TextEncoder().encode(event.text);
}

/** A paste without its first `count` bytes. */
export function restOfPaste(event: PasteInput, count: number): PasteInput {
  const bytes = pastedBytes(event).subarray(count);
  const rest = { ...event, text: newDecoder().decode(bytes) };
  originals.set(rest, bytes);
  return rest;
}

export class Paste {
  #bytes = new Uint8Array(256);
  #length = 0;
  /** How much of the end marker the latest bytes spell. */
  #matched = 0;
  readonly #decoder = newDecoder();

  readonly #onEvent: (event: PasteInput, size: number) => void;
  /** The bytes of markers that the next event came from. */
  #markers: number = PASTE_MARKERS.start.length;

  constructor(onEvent: (event: PasteInput, size: number) => void) {
    this.#onEvent = onEvent;
  }

  /** The bytes that are held. */
  get size(): number {
    return this.#length;
  }

  /** The fewest bytes that can end the paste. */
  get leastToCome(): number {
    return PASTE_END.length - this.#matched;
  }

  /** Takes bytes from `start` on. Returns the index after the end marker, or -1 if there was none. */
  take(bytes: Uint8Array, start: number): number {
    let at = start;
    while (at < bytes.length) {
      if (bytes[at] === PASTE_END[this.#matched]) {
        at++;
        this.#matched++;
        if (this.#matched < PASTE_END.length) continue;
        this.#emit(true, false);
        return at;
      }
      if (this.#matched > 0) {
        this.#keepMatched();
        continue;
      }
      const escape = bytes.indexOf(PASTE_END[0], at);
      const end = escape === -1 ? bytes.length : escape;
      this.#append(bytes.subarray(at, end));
      at = end;
    }
    return -1;
  }

  /** Ends a paste whose marker never came. */
  abandon(): void {
    this.#keepMatched();
    this.#emit(false, false);
  }

  #keepMatched(): void {
    this.#append(PASTE_END.subarray(0, this.#matched));
    this.#matched = 0;
  }

  #append(bytes: Uint8Array): void {
    while (bytes.length > 0) {
      if (this.#length === MAX_PASTE) this.#emit(false, true);
      const part = bytes.subarray(0, MAX_PASTE - this.#length);
      const needed = this.#length + part.length;
      if (needed > this.#bytes.length) {
        const larger = new Uint8Array(Math.min(needed * 2, MAX_PASTE));
        larger.set(this.#bytes.subarray(0, this.#length));
        this.#bytes = larger;
      }
      this.#bytes.set(part, this.#length);
      this.#length = needed;
      bytes = bytes.subarray(part.length);
    }
  }

  #emit(complete: boolean, more: boolean): void {
    const bytes = this.#bytes.subarray(0, this.#length);
    const text = this.#decoder.decode(bytes, { stream: more });
    const event: PasteInput = { type: "paste", text, complete };
    // Any other text gives its bytes back exactly.
    if (text.includes("\ufffd")) originals.set(event, bytes.slice());
    const end = complete ? PASTE_END.length : 0;
    const size = this.#markers + this.#length + end;
    this.#length = 0;
    this.#markers = 0;
    this.#onEvent(event, size);
  }
}
