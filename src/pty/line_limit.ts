// A terminal in canonical mode silently drops what does not fit in its line.

import { traits } from "../../ffi/traits.ts";
import { tcgetattr } from "../calls/attributes.ts";
import { unlessGone } from "../calls/errors.ts";
import { rulesOf } from "../io/channel.ts";
import type { Termios } from "../termios/termios.ts";

const LF = 0x0a;
const CR = 0x0d;

/** The bytes after which the line may be empty. */
function lineBreaks(settings: Termios): Set<number | null> {
  const names = ["VEOF", "VEOL", "VEOL2", "VKILL", "VWERASE"] as const;
  const breaks = new Set([LF, ...names.map((name) => settings.get(name))]);
  if (settings.get("ICRNL")) breaks.add(CR);
  if (settings.get("ISIG")) {
    for (const name of ["VINTR", "VQUIT", "VSUSP"] as const) {
      breaks.add(settings.get(name));
    }
  }
  return breaks;
}

/** Follows the length of the line that a master is writing. */
export class LineLimit {
  /** The bytes of earlier writes that the program has not got yet. */
  #length = 0;

  /** Throws a `RangeError` if these bytes would make a line too long. Otherwise it counts them. */
  check(master: number, bytes: Uint8Array): void {
    const settings = rulesOf(master).canonical
      ? unlessGone(() => tcgetattr(master))
      : undefined;
    if (settings === undefined) return this.forget();
    const breaks = lineBreaks(settings);
    const erase = settings.get("VERASE");
    let length = this.#length;
    for (const byte of bytes) {
      if (breaks.has(byte)) length = 0;
      else if (byte === erase) length = Math.max(length - 1, 0);
      else length++;
      if (length <= traits.longestLine) continue;
      throw new RangeError(
        `Cannot write: the program's terminal is in canonical mode, and would cut a line of more than ${traits.longestLine} bytes. ` +
          "Nothing of this write was sent. Send shorter lines, pass the text in a file, or wait for a prompt if the program edits lines itself",
      );
    }
    this.#length = length;
  }

  forget(): void {
    this.#length = 0;
  }
}
