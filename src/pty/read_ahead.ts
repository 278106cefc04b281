// A pty holds as little as 12 KiB, and 1 KiB on macOS. A child with more to say could
// never go on while its parent waits for it before reading: for its exit, or for room
// to write. So at such times, output that nobody reads is kept for later.

import { READ } from "../../ffi/readiness.ts";
import { traits } from "../../ffi/traits.ts";
import { type Channel, PTY_CAPACITY } from "../io/channel.ts";
import type { Mutex } from "../io/operation.ts";
import { watch } from "../io/poller.ts";
import { END, WOULD_BLOCK } from "../io/syscalls.ts";
import { startTimer } from "../runtime/event_loop.ts";

/** Past this the child is held back, or else the oldest output is dropped. */
export const READ_AHEAD_LIMIT = 256 << 10;
/** How long to stay out of the way of a reader that is active. */
const BACK_OFF_MS = 20;
/** FreeBSD drops an exiting child's output after a second in which none was read. */
const TRICKLE_MS = 400;

export class ReadAhead {
  /** Whether the system drops output that stays unread, until the program has ended. */
  mayDropOutput: boolean = traits.leaderExitDropsOutput;
  readonly #channel: Channel;
  readonly #reads: Mutex;
  /** How many reasons there are to read ahead. */
  #reasons = 0;
  #readSinceWatch = false;
  #cancel: (() => void) | undefined;

  constructor(channel: Channel, reads: Mutex) {
    this.#channel = channel;
    this.#reads = reads;
  }

  /** Reads ahead until the result is called, once, or the channel is closed. */
  start(): () => void {
    this.#reasons++;
    this.#watch();
    return () => {
      this.#reasons--;
      if (this.#reasons === 0) this.stop();
    };
  }

  stop(): void {
    this.#cancel?.();
    this.#cancel = undefined;
  }

  /** Call it before every read, which may make room. */
  noteRead(): void {
    this.#readSinceWatch = true;
    this.#watch();
  }

  /** Brings in all that a program which has ended has left. */
  takeRest(): void {
    this.#channel.fillAvailable(PTY_CAPACITY);
    if (this.#dropsOldest) this.#dropExcess();
  }

  /** Someone has seen the output already, so the program need never wait. */
  get #dropsOldest(): boolean {
    return this.#channel.onInput !== undefined;
  }

  #watch(): void {
    const isWanted = this.#reasons > 0 && this.#channel.isOpen;
    if (!isWanted || this.#cancel !== undefined) return;
    this.#cancel = watch(this.#channel, READ, () => {
      this.#cancel = undefined;
      if (this.#reasons === 0) return;
      if (this.#leavesItToReader()) this.#watchAfter(BACK_OFF_MS);
      else this.#fill();
    });
  }

  #leavesItToReader(): boolean {
    if (!this.#dropsOldest) return this.#reads.isLocked || this.#readSinceWatch;
    return this.#reads.isLocked &&
      this.#channel.unread.length >= READ_AHEAD_LIMIT;
  }

  #watchAfter(milliseconds: number): void {
    this.#cancel = startTimer(milliseconds, () => {
      this.#cancel = undefined;
      this.#readSinceWatch = false;
      this.#watch();
    });
  }

  #fill(): void {
    const channel = this.#channel;
    const room = this.#dropsOldest
      ? PTY_CAPACITY
      : READ_AHEAD_LIMIT - channel.unread.length;
    const outcome = channel.fillAvailable(room);
    if (this.#dropsOldest) this.#dropExcess();
    const hasRoom = this.#dropsOldest || outcome === WOULD_BLOCK;
    if (outcome !== END && hasRoom) return this.#watch();
    if (!this.mayDropOutput || !channel.isOpen) return;
    // The output is not over either: the child can open its terminal again.
    channel.fillAvailable(1);
    this.#watchAfter(TRICKLE_MS);
  }

  /** A read that is under way has a limit of its own. */
  #dropExcess(): void {
    const { unread } = this.#channel;
    const excess = unread.length - READ_AHEAD_LIMIT;
    if (excess > 0 && !this.#reads.isLocked) unread.remove(0, excess);
  }
}
