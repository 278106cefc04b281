import { checkBytes } from "../check.ts";
import type { InputEvent } from "./events.ts";
import { Parser } from "./parser.ts";

/**
 * Turns the bytes that a terminal sends into events. It is pure, and the events
 * do not depend on how the bytes are split.
 *
 * @example
 * ```ts
 * import { KeyDecoder } from "@ttykit/termios/keys";
 *
 * const decoder = new KeyDecoder();
 * decoder.push(new TextEncoder().encode("a\x1b[1;5A\x1b")); // a, Ctrl+ArrowUp
 * decoder.flush(); // Escape
 * ```
 */
export class KeyDecoder {
  readonly #parser = new Parser();

  /**
   * What is unfinished. After `"escape"`, which may be a whole key, call
   * {@linkcode KeyDecoder.flush} if nothing follows soon. The others can wait longer.
   */
  get pending(): "none" | "escape" | "sequence" | "paste" {
    return this.#parser.pending;
  }

  /** Takes more bytes, and returns the events that they complete. */
  push(bytes: Uint8Array): InputEvent[] {
    return this.#parser.push(checkBytes("decode keys", bytes));
  }

  /** Ends what is unfinished: a lone ESC becomes the Escape key. */
  flush(): InputEvent[] {
    return this.#parser.flush();
  }
}
