// Putting a raw mode of Deno's or Node's own aside, for a loan or a stop.

import { trySettings } from "../calls/apply.ts";
import { tcgetattr } from "../calls/attributes.ts";
import { unlessGone } from "../calls/errors.ts";
import { isInBackground } from "../calls/identity.ts";
import { isatty } from "../calls/session.ts";
import { rulesOf } from "../io/channel.ts";
import { leaveDenoRawMode, nodeReadsKeys } from "../runtime/set_raw.ts";
import { TCSANOW } from "../termios/constants.ts";
import type { Termios } from "../termios/termios.ts";

/** Whether the user's terminal is on stdin, is ours to change, and has line editing off. */
export function stdinIsRaw(): boolean {
  return isatty(0) && !isInBackground(0) && !rulesOf(0).canonical;
}

export class DenoRawPause {
  readonly #inside: Termios;
  readonly #outside: Termios;
  readonly #turnOn: () => void;
  /** How often the program has turned raw mode on, and off, since the pause began. */
  #ons = 0;
  #offs = 0;

  /** Turns the raw mode off, if there is one. */
  static start(): DenoRawPause | undefined {
    if (!stdinIsRaw()) return undefined;
    const inside = unlessGone(() => tcgetattr(0));
    const turnOn = leaveDenoRawMode();
    const outside = unlessGone(() => tcgetattr(0));
    if (!inside || !outside || inside.equals(outside)) return undefined;
    return new DenoRawPause(inside, outside, turnOn);
  }

  private constructor(inside: Termios, outside: Termios, turnOn: () => void) {
    this.#inside = inside;
    this.#outside = outside;
    this.#turnOn = turnOn;
  }

  noteSetRaw(raw: boolean): void {
    if (raw) this.#ons++;
    else this.#offs++;
  }

  /** Whether its owner has turned it off meanwhile, as a readline does when it closes. */
  get #isEnded(): boolean {
    // A prompt that came and went may have turned its own off twice.
    const mayBeRepeat = this.#ons > 0 && nodeReadsKeys();
    return this.#offs > this.#ons && !mayBeRepeat;
  }

  /** Brings the raw mode back, unless it has ended. Returns the settings that follow from that. */
  end(): Termios {
    if (this.#isEnded) return this.#outside;
    // Deno saves what it finds, to put that back later.
    unlessGone(() => trySettings(0, TCSANOW, this.#outside));
    this.#turnOn();
    unlessGone(() => trySettings(0, TCSANOW, this.#inside));
    return this.#inside;
  }
}
