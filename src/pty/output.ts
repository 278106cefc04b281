// Taking a program's output from the kernel.
//
// A pty holds as little as 12 KiB, and 1 KiB on macOS. A program with more to say could
// never go on while we wait for its exit or for room to write, and `onOutput` would hear
// nothing. So at such times we read ahead, by the same path as any read, while no read does.

import { traits } from "../../ffi/traits.ts";
import { type Channel, CHUNK_SIZE, PTY_CAPACITY } from "../io/channel.ts";
import { ENDED, Input, NOT_NOW, type Wanted } from "../input/input.ts";
import { Reader } from "../input/readers.ts";
import type { Observer } from "../input/unread.ts";
import { Operation } from "../io/operation.ts";
import { END } from "../io/syscalls.ts";
import { now, startTimer } from "../runtime/event_loop.ts";

/** Past this the program is held back, or else the oldest output is dropped. */
const READ_AHEAD_LIMIT = 256 << 10;
/** Reads that follow each other more closely than this are left to themselves. */
const BACK_OFF_MS = 2;
/** FreeBSD drops an exiting program's output after a second in which none was read. */
const TRICKLE_MS = 400;
/** How often to poll output that has ended while its program runs. */
const REOPEN_POLL_MS = 100;

export class ProgramOutput extends Input {
  /** The terminal's state holds it weakly, as it may mention its program. */
  readonly #onOutput: Observer | undefined;
  #isRunning = true;
  /** How many reasons there are to read ahead, and how many to drop nothing. */
  #reasons = 0;
  #keepers = 0;
  #readingAhead: Operation | undefined;
  /** How many waits there are beside that one, and when the last of them ended. */
  #waits = 0;
  #lastWaited = -Infinity;
  #cancelReopenPoll: (() => void) | undefined;

  constructor(channel: Channel, onOutput: Observer | undefined) {
    super(channel);
    this.#onOutput = onOutput;
    if (onOutput === undefined) return;
    this.unread.observer = new WeakRef(onOutput);
    this.readAhead();
  }

  /** Reads ahead until the result is called, once, or the output ends. */
  readAhead(): () => void {
    this.#reasons++;
    if (this.#readingAhead === undefined) this.#start();
    return () => {
      this.#reasons--;
      if (this.#reasons === 0) this.#stop();
    };
  }

  /** Has the program wait rather than lose output, until the result is disposed of. */
  keepAll(): Disposable {
    this.#keepers++;
    return {
      [Symbol.dispose]: (): void => {
        this.#keepers--;
        this.unread.changes.notify();
      },
    };
  }

  /** Call it while our slave is still open. With `endsOutput`, what a job prints later is not read. */
  noteExit(endsOutput: boolean): void {
    this.#isRunning = false;
    this.#cancelReopenPoll?.();
    const takesRest = traits.lastCloseDropsOutput || endsOutput ||
      this.#onOutput !== undefined;
    if (takesRest) this.takeRest();
    this.channel.hasEnded = endsOutput;
    this.unread.changes.notify();
  }

  /** Brings in all that a program which has ended has left. */
  takeRest(): void {
    this.unread.fillAvailable(this.channel, PTY_CAPACITY);
    this.#dropExcess();
  }

  override async until<T>(
    reader: Reader,
    operation: Operation,
    wanted: Wanted<T>,
  ): Promise<T> {
    this.#waits++;
    try {
      return await super.until(reader, operation, wanted);
    } finally {
      this.#waits--;
      this.#lastWaited = now();
      if (this.#waits === 0) this.unread.changes.notify();
    }
  }

  override fill(most: number): number {
    const count = super.fill(most);
    if (count !== END || !this.#isRunning || !this.channel.isOpen) return count;
    // No slave is open, and the program may yet open one.
    this.#cancelReopenPoll?.();
    this.#cancelReopenPoll = startTimer(
      REOPEN_POLL_MS,
      () => this.unread.changes.notify(),
    );
    return NOT_NOW;
  }

  override close(): void {
    this.#stop();
    this.#cancelReopenPoll?.();
    super.close();
  }

  /** The milliseconds until no read is to be expected. */
  get #timeToIdle(): number {
    if (this.#waits > 0) return Infinity;
    return this.#lastWaited + BACK_OFF_MS - now();
  }

  /** `onOutput` has seen it, and nobody needs every byte. */
  get #mayDrop(): boolean {
    return this.#onOutput !== undefined && this.#keepers === 0 &&
      !this.isStreamed() && this.#timeToIdle <= 0;
  }

  #dropExcess(): void {
    const excess = this.unread.length - READ_AHEAD_LIMIT;
    if (excess > 0 && this.#mayDrop) this.unread.remove(0, excess);
  }

  async #start(): Promise<void> {
    const operation = new Operation("read", {});
    this.#readingAhead = operation;
    try {
      // `onOutput` may mention the program, which `spawnPty` has yet to return.
      await undefined;
      // It takes nothing, and so needs no place among the readers.
      await super.until(new Reader("query"), operation, this.#lookAhead());
    } catch (error) {
      if (error !== ENDED) throw error;
    } finally {
      if (this.#readingAhead === operation) this.#readingAhead = undefined;
    }
  }

  #stop(): void {
    this.#readingAhead?.cancel(ENDED);
    this.#readingAhead = undefined;
  }

  #lookAhead(): Wanted<never> {
    /** When to look again, if nothing changes before. */
    let pause = Infinity;
    let lastRead = now();
    const bringIn = (): number => {
      pause = this.#timeToIdle;
      if (pause > 0) return NOT_NOW;
      pause = Infinity;
      this.#dropExcess();
      let room = READ_AHEAD_LIMIT - this.unread.length;
      if (this.#mayDrop) room = CHUNK_SIZE;
      if (room <= 0 && traits.leaderExitDropsOutput && this.#isRunning) {
        pause = TRICKLE_MS;
        if (now() < lastRead + TRICKLE_MS) return NOT_NOW;
        room = 1;
      }
      lastRead = now();
      return this.fill(room);
    };
    return { take: () => undefined, bringIn, patience: () => pause };
  }
}
