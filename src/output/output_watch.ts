// Following output until it has left. No event says that it has, so this polls.

import { sleepSync } from "../../ffi/readiness.ts";
import { SYS } from "../../ffi/system.ts";
import { queryInt } from "../calls/fd.ts";
import { now } from "../runtime/event_loop.ts";
import { BackOff } from "../io/back_off.ts";
import type { Operation } from "../io/operation.ts";

const LONGEST_PAUSE_MS = 16;

/** Gives a figure that changes as the output moves, or `undefined` once it has all left. */
export type Poll = () => number | undefined;

export class OutputWatch {
  readonly #poll: Poll;
  #figure: number | undefined = NaN;
  #lastMoved = now();
  readonly #pauses = new BackOff(LONGEST_PAUSE_MS);

  constructor(poll: Poll) {
    this.#poll = poll;
  }

  /** How many milliseconds the output has stood still. */
  get stillFor(): number {
    return now() - this.#lastMoved;
  }

  /** Blocks until the output has left, which gives true, or until `givesUp`. */
  block(givesUp: () => boolean): boolean {
    while (!this.#hasLeft()) {
      if (givesUp()) return false;
      sleepSync(this.#pauses.next());
    }
    return true;
  }

  /** The same, with the event loop free. */
  async wait(
    operation: Operation,
    givesUp: () => boolean = () => false,
  ): Promise<boolean> {
    while (!this.#hasLeft()) {
      if (givesUp()) return false;
      await operation.sleep(this.#pauses.next());
      operation.check();
    }
    return true;
  }

  #hasLeft(): boolean {
    const figure = this.#poll();
    if (figure !== this.#figure) this.#lastMoved = now();
    this.#figure = figure;
    return figure === undefined;
  }
}

/** What the kernel counts as unsent. A USB driver may count each request at its full size. */
export function queuedOutput(fd: number): number {
  return queryInt(fd, SYS.TIOCOUTQ) ?? 0;
}
