// Where an escape sequence ends, by ECMA-48. Pure.

export const ESC = 0x1b;
const BEL = 0x07;
/** These two switch character sets. Under tmux, screen and the Linux console, the second ends every colour. */
const SHIFT_OUT = 0x0e;
const SHIFT_IN = 0x0f;
const BACKSLASH = 0x5c;
const BRACKET = 0x5b;
/** What follows ESC to start an OSC, DCS, APC, PM or SOS. */
const STRING_STARTS = [0x5d, 0x50, 0x5f, 0x5e, 0x58];

/** What has been seen of a sequence. */
export type SequenceState =
  | "escape"
  | "intermediate"
  | "csi"
  | "string"
  | "stringEscape";

/** `"done"`: the byte was the last. `"broken"`: it is no part of the sequence, which ends before it. */
export type SequenceStep = SequenceState | "done" | "broken";

function stepString(byte: number): SequenceStep {
  if (byte === ESC) return "stringEscape";
  if (byte === BEL) return "done";
  // Other control bytes end it, so that a string with no end cannot hold Ctrl-C back.
  return byte < BEL || byte > 0x0d && byte < 0x20 ? "broken" : "string";
}

export function stepSequence(state: SequenceState, byte: number): SequenceStep {
  if (state === "string") return stepString(byte);
  if (state === "stringEscape") return byte === BACKSLASH ? "done" : "broken";
  if (byte < 0x20 || byte > 0x7e) return "broken";
  if (state === "csi") return byte < 0x40 ? "csi" : "done";
  if (byte < 0x30) return "intermediate";
  if (state === "intermediate") return "done";
  if (byte === BRACKET) return "csi";
  return STRING_STARTS.includes(byte) ? "string" : "done";
}

/** Tells a program's text from its escape sequences, however its output is split. */
export class EscapeFilter {
  #state: SequenceState | undefined;

  /** Takes the next byte. */
  isText(byte: number): boolean {
    const state = this.#state;
    if (state === undefined) {
      if (byte === ESC) this.#state = "escape";
      return byte !== ESC && byte !== SHIFT_OUT && byte !== SHIFT_IN;
    }
    const step = stepSequence(state, byte);
    if (step !== "broken") {
      this.#state = step === "done" ? undefined : step;
      return false;
    }
    // An ESC inside a string began something new.
    this.#state = state === "stringEscape" ? "escape" : undefined;
    return this.isText(byte);
  }

  textIn(bytes: Uint8Array): Uint8Array {
    const text = new Uint8Array(bytes.length);
    let length = 0;
    for (const byte of bytes) {
      if (!this.isText(byte)) continue;
      text[length] = byte;
      length++;
    }
    return text.subarray(0, length);
  }
}

/** A program's output as text, without its escape sequences. */
export function plainText(bytes: Uint8Array): string {
  return new TextDecoder().decode(new EscapeFilter().textIn(bytes));
}
