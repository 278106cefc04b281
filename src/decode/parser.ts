// Splits input into characters, escape sequences and pastes. Pure.

import { ESC, stepSequence } from "./escapes.ts";
import { characterSize, continuesCharacter, newDecoder } from "./utf8.ts";
import type { InputEvent, KeyInput } from "./events.ts";
import { characterKey } from "./key_names.ts";
import { Paste, PASTE_MARKERS } from "./paste.ts";
import { decodeCsi, decodeSs3, mouseEvent } from "./sequences.ts";

/** A longer sequence is still one event, which holds only this many of its bytes. */
export const MAX_SEQUENCE = 4096;
const MAX_CACHED = 4096;
type State =
  | "ground"
  | "utf8"
  | "escape"
  | "csi"
  | "ss3"
  | "string"
  | "stringEscape"
  | "oldMouse";

const utf8 = newDecoder();

// Building an event costs more than decoding it, so the common ones are shared.
let asciiKeys: readonly KeyInput[] | undefined;
const characterCache = new Map<number, KeyInput>();
const sequenceCache = new Map<number, InputEvent>();

function sharedAsciiKeys(): readonly KeyInput[] {
  asciiKeys ??= Array.from(
    { length: 0x80 },
    (_, code) => Object.freeze(characterKey(code)),
  );
  return asciiKeys;
}

function remember<T extends InputEvent>(
  cache: Map<number, T>,
  key: number,
  event: T,
): T {
  if (cache.size === MAX_CACHED) cache.clear();
  cache.set(key, Object.freeze(event));
  return event;
}

export class Parser {
  readonly #ascii = sharedAsciiKeys();
  /** The first bytes of the unfinished sequence or character, which is `#length` long. */
  readonly #held = new Uint8Array(MAX_SEQUENCE);
  #length = 0;
  #state: State = "ground";
  /** An ESC came before the held bytes. */
  #alt = false;
  #paste: Paste | undefined;
  #events: InputEvent[] = [];

  readonly #sizes: number[] | undefined;

  /** For each event, the number of bytes that it came from is added to `sizes`. */
  constructor(sizes?: number[]) {
    this.#sizes = sizes;
  }

  /** How many bytes can be taken without passing the end of an event. */
  get safeToRead(): number {
    return this.#paste?.leastToCome ?? 1;
  }

  /** The size so far of the unfinished paste. */
  get pasted(): number {
    return this.#paste?.size ?? 0;
  }

  /** What is unfinished. `"escape"` may be a whole key. */
  get pending(): "none" | "escape" | "sequence" | "paste" {
    if (this.#paste !== undefined) return "paste";
    if (this.#state === "ground") return "none";
    return this.#state !== "utf8" && this.#length <= 2 ? "escape" : "sequence";
  }

  /** Whether `ESC [` is unfinished, which is also what Alt and that key send. */
  get isInCsi(): boolean {
    return this.#state === "csi";
  }

  /** Takes more bytes, and returns the events that they complete. */
  push(bytes: Uint8Array): InputEvent[] {
    const events: InputEvent[] = [];
    this.#events = events;
    let at = 0;
    while (at < bytes.length) {
      const byte = bytes[at];
      if (this.#paste !== undefined) {
        at = this.#paste.take(bytes, at);
        if (at === -1) break;
        this.#paste = undefined;
      } else if (this.#state === "ground" && byte < 0x80 && byte !== ESC) {
        events.push(this.#ascii[byte]);
        this.#sizes?.push(1);
        at++;
      } else if (this.#step(byte)) {
        at++;
      }
    }
    return events;
  }

  /** Ends what is unfinished: a lone ESC becomes the Escape key. */
  flush(): InputEvent[] {
    const events: InputEvent[] = [];
    this.#events = events;
    this.#paste?.abandon();
    this.#paste = undefined;
    if (this.#state === "stringEscape") this.#leaveString();
    if (this.#state !== "ground") this.#giveUp();
    return events;
  }

  /** Returns false if the byte ended something else, and must be looked at again. */
  #step(byte: number): boolean {
    switch (this.#state) {
      case "ground":
        return this.#start(byte);
      case "utf8":
        return this.#continueCharacter(byte);
      case "escape":
        return this.#afterEscape(byte);
      case "csi":
      case "ss3":
        return this.#continueSequence(byte);
      case "string":
        return this.#continueString(byte);
      case "stringEscape":
        if (stepSequence("stringEscape", byte) === "broken") {
          return this.#leaveString();
        }
        this.#hold(ESC);
        this.#hold(byte);
        return this.#finish(undefined);
      case "oldMouse":
        return this.#continueOldMouse(byte);
    }
  }

  #hold(byte: number, state: State = this.#state): true {
    if (this.#length < MAX_SEQUENCE) this.#held[this.#length] = byte;
    this.#length++;
    this.#state = state;
    return true;
  }

  #reset(): void {
    this.#state = "ground";
    this.#length = 0;
    this.#alt = false;
  }

  #emit(event: InputEvent, size: number): void {
    this.#events.push(event);
    this.#sizes?.push(size);
  }

  /** An ESC before the held bytes was the Escape key, and not Alt. */
  #emitEscape(): void {
    if (this.#alt) this.#emit(this.#ascii[ESC], 1);
    this.#alt = false;
  }

  /** Emits what the held bytes came to. */
  #finish(event: InputEvent | undefined): true {
    if (this.#alt && event?.type === "key") {
      const sequence = `\x1b${event.sequence}`;
      this.#emit({ ...event, altKey: true, sequence }, this.#length + 1);
    } else {
      this.#emitEscape();
      event ??= { type: "unknown", bytes: this.#held.slice(0, this.#length) };
      this.#emit(event, this.#length);
    }
    this.#reset();
    return true;
  }

  /** Ends something that will not be completed. */
  #giveUp(): false {
    if (this.#state === "utf8" || this.#length > 2) {
      this.#finish(undefined);
    } else if (this.#length === 1) {
      this.#finish(this.#ascii[ESC]);
    } else {
      // The start of a sequence with nothing after it was Alt and a key.
      this.#emitEscape();
      this.#alt = true;
      this.#length = 1;
      this.#finish(this.#ascii[this.#held[1]]);
    }
    return false;
  }

  #start(byte: number): true {
    if (byte === ESC) return this.#hold(byte, "escape");
    this.#hold(byte, "utf8");
    if (byte < 0x80) return this.#finish(this.#ascii[byte]);
    return characterSize(byte) === 1 ? this.#finish(undefined) : true;
  }

  #continueCharacter(byte: number): boolean {
    const held = this.#held;
    const lead = held[0];
    if (!continuesCharacter(lead, this.#length, byte)) return this.#giveUp();
    this.#hold(byte);
    if (this.#length < characterSize(lead)) return true;
    let key = 0;
    for (let at = 0; at < this.#length; at++) key = key << 8 | held[at];
    const known = characterCache.get(key);
    if (known !== undefined) return this.#finish(known);
    const event = characterKey(this.#text().codePointAt(0)!);
    return this.#finish(remember(characterCache, key, event));
  }

  /** From a keyboard, what would be any other sequence is Alt and a key. */
  #afterEscape(byte: number): boolean {
    if (byte === 0x4f) return this.#hold(byte, "ss3");
    const step = stepSequence("escape", byte);
    if (step === "csi" || step === "string") return this.#hold(byte, step);
    this.#emitEscape();
    this.#alt = true;
    this.#length = 0;
    return this.#start(byte);
  }

  #continueSequence(byte: number): boolean {
    const step = stepSequence("csi", byte);
    if (step === "broken") return this.#giveUp();
    const first = this.#length === 2;
    this.#hold(byte);
    if (this.#state === "ss3") {
      const isParameter = byte >= 0x30 && byte <= 0x3b;
      if (!isParameter) this.#complete();
    } else if (first && byte === 0x4d) {
      this.#state = "oldMouse";
    } else if (this.#endsCsi(byte, first, step === "done")) {
      this.#complete();
    }
    return true;
  }

  #endsCsi(byte: number, first: boolean, isFinal: boolean): boolean {
    // The Linux console's function keys start with a second [.
    if (first && byte === 0x5b) return false;
    if (isFinal) return true;
    // rxvt ends `CSI n` with $, which anywhere else is an intermediate byte.
    return byte === 0x24 && this.#length <= 5 &&
      /^..\d+\$$/s.test(this.#text());
  }

  #text(): string {
    return utf8.decode(this.#held.subarray(0, this.#length));
  }

  /** Up to six bytes after `ESC [` or `ESC O` fit in one number, and up to four in a small integer. */
  #cacheKey(): number {
    const held = this.#held;
    const length = this.#length;
    if (length > 8) return NaN;
    let key = this.#state === "csi" ? 1 : 2;
    for (let at = 2; at < length; at++) key = key * 128 + held[at];
    return key;
  }

  #complete(): true {
    if (this.#length >= MAX_SEQUENCE) return this.#finish(undefined);
    const key = this.#cacheKey();
    const known = sequenceCache.get(key);
    if (known !== undefined) return this.#finish(known);
    const text = this.#text();
    if (text === PASTE_MARKERS.start) {
      this.#emitEscape();
      this.#reset();
      this.#paste = new Paste(this.#emit.bind(this));
      return true;
    }
    const event = this.#state === "csi" ? decodeCsi(text) : decodeSs3(text);
    return this.#finish(
      event === undefined || Number.isNaN(key)
        ? event
        : remember(sequenceCache, key, event),
    );
  }

  #continueString(byte: number): boolean {
    const step = stepSequence("string", byte);
    if (step === "stringEscape") {
      this.#state = step;
      return true;
    }
    // Straight after its start, any control key shows that the start was Alt and a key.
    const isKey = byte < 0x20 && this.#length === 2;
    if (isKey || step === "broken") return this.#giveUp();
    this.#hold(byte);
    return step === "done" ? this.#finish(undefined) : true;
  }

  /** The ESC inside a string began something new. */
  #leaveString(): false {
    this.#giveUp();
    this.#hold(ESC, "escape");
    return false;
  }

  // CSI M code column row, each one byte with 32 added. NUL is any place past 223.
  #continueOldMouse(byte: number): boolean {
    const isFarPlace = byte === 0 && this.#length > 3;
    if (byte < 0x20 && !isFarPlace) return this.#giveUp();
    this.#hold(byte);
    if (this.#length < 6) return true;
    const [code, column, row] = this.#held.subarray(3, 6).map((sent) =>
      sent - 32
    );
    return this.#finish(mouseEvent(code, column, row, false));
  }
}
