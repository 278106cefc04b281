// When a read returns: by lines, or by MIN and TIME. Bytes stay in the queue
// until then, so a read that is aborted has taken nothing.

import type { InputQueue } from "./input_queue.ts";
import type { Rules } from "./rules.ts";

interface PendingRead {
  readonly max: number;
  readonly resolve: (bytes: Uint8Array) => void;
  timer?: ReturnType<typeof setTimeout>;
  /** The queue's count of arrivals when the timer was started. */
  arrivals?: number;
  expired?: boolean;
}

export class Reads {
  /** No more input will come. */
  ended = false;
  readonly #queue: InputQueue;
  readonly #source: { readonly rules: Rules };
  readonly #changed: () => void;
  readonly #pending: PendingRead[] = [];

  /** `changed` must call {@linkcode Reads.serve}. */
  constructor(
    queue: InputQueue,
    source: { readonly rules: Rules },
    changed: () => void,
  ) {
    this.#queue = queue;
    this.#source = source;
    this.#changed = changed;
  }

  /** As `read` on a non-blocking descriptor, which takes what there is, whatever MIN says. */
  attempt(max: number, into?: Uint8Array): Uint8Array | null {
    const { editsLines, flags, settings } = this.#source.rules;
    const queue = this.#queue;
    if (editsLines && queue.hasLine) return queue.takeLine(max, into);
    if (editsLines) return this.ended ? queue.takeOpenLine(max, into) : null;
    if (queue.length === 0) {
      const polls = !flags.ICANON && settings.get("VMIN") === 0 &&
        settings.get("VTIME") === 0;
      return polls || this.ended ? new Uint8Array(0) : null;
    }
    const bytes = queue.take(max, into);
    // Under EXTPROC the other side edits, and says EOF by sending it alone.
    // Linux reads in pieces of 64 bytes, and so finds it alone after those too.
    const saysEof = flags.ICANON && flags.EXTPROC && bytes.length % 64 === 1 &&
      queue.length === 0 &&
      bytes.at(-1) === settings.c_cc[settings.abi.constants.cc.VEOF];
    return saysEof ? bytes.slice(0, -1) : bytes;
  }

  read(max: number, signal: AbortSignal | undefined): Promise<Uint8Array> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const abort = (): void => {
        clearTimeout(read.timer);
        this.#pending.splice(this.#pending.indexOf(read), 1);
        reject(signal!.reason);
        this.#changed();
      };
      const read: PendingRead = {
        max,
        resolve(bytes): void {
          clearTimeout(read.timer);
          signal?.removeEventListener("abort", abort);
          resolve(bytes);
        },
      };
      signal?.addEventListener("abort", abort);
      this.#pending.push(read);
      this.#changed();
    });
  }

  /** Completes the pending reads that can be, in order. */
  serve(): void {
    while (this.#pending.length > 0) {
      const bytes = this.#result(this.#pending[0]);
      if (bytes === null) return;
      this.#pending.shift()!.resolve(bytes);
    }
  }

  #result(read: PendingRead): Uint8Array | null {
    const { flags, settings } = this.#source.rules;
    if (flags.ICANON || this.ended) {
      this.#stopTimer(read);
      return this.attempt(read.max);
    }
    const min = settings.get("VMIN");
    const time = settings.get("VTIME") * 100;
    const queued = this.#queue.length;
    if (queued >= Math.min(Math.max(min, 1), read.max)) {
      return this.#queue.take(read.max);
    }
    if (time === 0 || min > 0 && queued === 0) {
      this.#stopTimer(read);
      return min === 0 ? new Uint8Array(0) : null;
    }
    if (read.expired) return this.#queue.take(read.max);
    // With MIN the timer runs from the latest byte; without, from the call.
    if (read.timer === undefined || read.arrivals !== this.#queue.arrivals) {
      this.#stopTimer(read);
      read.arrivals = this.#queue.arrivals;
      read.timer = setTimeout(() => {
        read.expired = true;
        this.#changed();
      }, time);
    }
    return null;
  }

  #stopTimer(read: PendingRead): void {
    clearTimeout(read.timer);
    read.timer = undefined;
    read.expired = false;
  }
}
