// Finding the key that ends `interact` in what the user types. The program may have
// turned on kitty's protocol or modifyOtherKeys, and the key is then a sequence. Pure.

import { joinBytes } from "../bytes.ts";
import type { InputEvent } from "../decode/events.ts";
import { MAX_SEQUENCE, Parser } from "../decode/parser.ts";
import { typedText } from "../decode/typed.ts";

/** How long the rest of something unfinished may take. A lone ESC may be a whole key. */
const PATIENCE_MS = { none: Infinity, escape: 50, sequence: 1000, paste: 1000 };

/** An ESC before a character, or before another sequence. */
// deno-lint-ignore no-control-regex
const AFTER_ESCAPE = /^\x1b(.$|\x1b)/s;

export interface Split {
  /** What is the program's. */
  readonly keys: Uint8Array;
  /** If the detach key followed them, what came after it. */
  readonly after?: Uint8Array;
}

export class DetachKey {
  /** The start of a sequence that may yet turn out to be the key. */
  held: Uint8Array = new Uint8Array(0);
  readonly #text: string;
  readonly #sizes: number[] = [];
  readonly #parser = new Parser(this.#sizes);
  /** How many bytes of the unfinished event have been passed on, as those of a paste are. */
  #passed = 0;

  constructor(byte: number) {
    this.#text = String.fromCharCode(byte);
  }

  /** After this many milliseconds with no input, call `flush`. */
  get patience(): number {
    return PATIENCE_MS[this.#parser.pending];
  }

  push(bytes: Uint8Array): Split {
    return this.#split(joinBytes(this.held, bytes), this.#parser.push(bytes));
  }

  flush(): Split {
    return this.#split(this.held, this.#parser.flush());
  }

  #split(bytes: Uint8Array, events: InputEvent[]): Split {
    const sizes = this.#sizes.splice(0);
    let end = -this.#passed;
    for (const [index, event] of events.entries()) {
      end += sizes[index];
      const keySize = this.#sizeOfKey(event, sizes[index]);
      if (keySize === 0) continue;
      this.held = new Uint8Array(0);
      const keys = bytes.subarray(0, end - keySize);
      return { keys, after: bytes.subarray(end) };
    }
    const isNoKey = this.#parser.pending === "paste" ||
      bytes.length - end > MAX_SEQUENCE;
    const length = isNoKey ? bytes.length : end;
    this.#passed = length - end;
    this.held = bytes.subarray(length);
    return { keys: bytes.subarray(0, length) };
  }

  /** How many bytes at the end of the event are the key. */
  #sizeOfKey(event: InputEvent, size: number): number {
    if (event.type === "unknown") {
      const isByte = size === 1 && event.bytes[0] === this.#text.charCodeAt(0);
      return isByte ? 1 : 0;
    }
    if (event.type !== "key" || this.#text > "\x7f") return 0;
    if (typedText(event) === this.#text) return size;
    // Escape and then the key, as in leaving vim's insert mode, look like Alt and the key.
    if (!AFTER_ESCAPE.test(event.sequence)) return 0;
    const alone = {
      ...event,
      altKey: false,
      sequence: event.sequence.slice(1),
    };
    return typedText(alone) === this.#text ? size - 1 : 0;
  }
}
