// Taking a program's output from the kernel.
//
// A pty holds as little as 12 KiB, and 1 KiB on macOS. A program with more to say could
// never go on while we wait for its exit or for room to write, and `onOutput` would hear
// nothing. So at such times we read ahead, by the same path as any read, while no read does.

import { traits } from "../../ffi/traits.ts";
import { CHUNK_SIZE, PTY_CAPACITY } from "../io/channel.ts";
import { ENDED, Input, NOT_NOW, type Wanted } from "../input/input.ts";
import { Reader } from "../input/readers.ts";
import type { Fault, Observer } from "../input/unread.ts";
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

function droppedFault(count: number): Fault {
  return () =>
    new RangeError(
      `Cannot read: ${count} bytes of output were dropped, because only the latest ${READ_AHEAD_LIMIT} are kept while it is watched and nothing reads. ` +
        "Start the wait before the output comes, or read `readable`, which the program waits for. " +
        "To skip old output, call tcflush(child, TCIFLUSH) first, or read again",
    );
}

export class ProgramOutput extends Input {
  readonly #watchers = new Set<Observer>();
  /** How many watchers have asked the program to wait. */
  #holds = 0;
  /** The bytes that were dropped since a read last heard of that. */
  #dropped = 0;
  #isRunning = true;
  /** How many reasons there are to read ahead. */
  #reasons = 0;
  #keepers = 0;
  #readingAhead: Operation | undefined;
  /** How many waits there are beside that one, and when the last of them ended. */
  #waits = 0;
  #lastWaited = -Infinity;
  #cancelReopenPoll: (() => void) | undefined;

  /** Gives `watcher` each byte that leaves the kernel from now on, until the result is called, once. */
  watch(watcher: Observer): () => void {
    this.#watchers.add(watcher);
    // Weakly, as a watcher may mention its program.
    this.unread.observer = new WeakRef(this.#tellWatchers);
    const stopReading = this.readAhead();
    this.unread.changes.notify();
    return () => {
      this.#watchers.delete(watcher);
      if (this.#watchers.size === 0) this.unread.observer = undefined;
      stopReading();
    };
  }

  readonly #tellWatchers: Observer = (bytes) => {
    for (const watcher of [...this.#watchers]) watcher(bytes);
  };

  /** For a watcher that has fallen behind: leaves the output in the kernel, until the result is called, once. */
  hold(): () => void {
    this.#holds++;
    return () => {
      this.#holds--;
      this.unread.changes.notify();
    };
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
      this.#watchers.size > 0;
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
    if (this.#holds > 0) return NOT_NOW;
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

  /** A watcher has seen it, and nobody needs every byte. */
  get #mayDrop(): boolean {
    return this.#watchers.size > 0 && this.#keepers === 0 &&
      !this.isStreamed() && this.#timeToIdle <= 0;
  }

  #dropExcess(): void {
    const excess = this.unread.size - READ_AHEAD_LIMIT;
    if (excess <= 0 || !this.#mayDrop) return;
    this.#dropped = excess + (this.unread.hasFault ? this.#dropped : 0);
    this.unread.dropOldest(excess, droppedFault(this.#dropped));
  }

  async #start(): Promise<void> {
    const operation = new Operation("read", {});
    this.#readingAhead = operation;
    try {
      // `onOutput` may mention the program, which `spawnPty` has yet to return.
      await undefined;
      await super.until(new Reader("lookahead"), operation, this.#lookAhead());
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
      let room = READ_AHEAD_LIMIT - this.unread.size;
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
