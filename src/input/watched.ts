// Input that can be watched: a program's output, or what a port receives.
//
// A watcher hears each byte as it leaves the kernel, and takes none. It would hear nothing
// while nobody reads. So we then read ahead, by the same path as any read.

import { CHUNK_SIZE, PTY_CAPACITY } from "../io/channel.ts";
import { Notifier } from "../io/notifier.ts";
import { Operation } from "../io/operation.ts";
import { now } from "../runtime/event_loop.ts";
import { ENDED, Input, NOT_NOW, type Wanted } from "./input.ts";
import { Reader } from "./readers.ts";
import type { Fault, Observer } from "./unread.ts";

/** Past this the program is held back, or else the oldest output is dropped. */
const READ_AHEAD_LIMIT = 256 << 10;
/** A line with the wrong parity gives nothing but faults. */
const MOST_FAULTS = 16_384;
/** Reads that follow each other more closely than this are left to themselves. */
const BACK_OFF_MS = 2;

function droppedFault(count: number): Fault {
  return () =>
    new RangeError(
      `Cannot read: ${count} bytes of output were dropped, because only the latest ${READ_AHEAD_LIMIT} are kept while it is watched and nothing reads. ` +
        "Start the wait before the output comes, or read `readable`, which the program waits for. " +
        "To skip old output, call tcflush(child, TCIFLUSH) first, or read again",
    );
}

export class WatchedInput extends Input {
  /** Tells when reading ahead has reached the end of input, and of a close. */
  readonly ends = new Notifier();
  /** When the latest single read or search ended. */
  lastRead = -Infinity;
  readonly #watchers = new Set<Observer>();
  /** How many watchers have asked the program to wait. */
  #holds = 0;
  /** The bytes that were dropped since a read last heard of that. */
  #dropped = 0;
  /** How many reasons there are to read ahead. */
  #reasons = 0;
  #readingAhead: Operation | undefined;
  /** How many waits there are beside that one. */
  #waits = 0;
  /**
   * When reading ahead saw that the last of them had ended, or Infinity until it has. It
   * then waits for a timer, so code that goes on to its next read is first, however slow.
   */
  #lastWaited = -Infinity;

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

  /** Brings in all that the kernel holds, such as what a program that has ended has left. */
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
      this.#lastWaited = Infinity;
      if (reader === this.reads.first) this.lastRead = now();
      if (this.#waits === 0) this.unread.changes.notify();
    }
  }

  override fill(most: number): number {
    return this.#holds > 0 ? NOT_NOW : super.fill(most);
  }

  override close(closeIt?: (fd: number) => void): void {
    this.#stop();
    super.close(closeIt);
    this.ends.notify();
  }

  protected get isWatched(): boolean {
    return this.#watchers.size > 0;
  }

  /** How many milliseconds may pass without a read, even while no more is to be kept. */
  protected get longestPause(): number {
    return Infinity;
  }

  /** The milliseconds until no read is to be expected. */
  get #timeToIdle(): number {
    if (this.#waits > 0) return Infinity;
    return this.#lastWaited + BACK_OFF_MS - now();
  }

  /** A watcher has seen it, and nobody needs every byte. */
  get #mayDrop(): boolean {
    return this.isWatched &&
      !this.isStreamed() && this.#timeToIdle <= 0;
  }

  #dropExcess(): void {
    const { size, faultCount } = this.unread;
    const keeps = faultCount > MOST_FAULTS ? 0 : READ_AHEAD_LIMIT;
    const excess = size - keeps;
    if (excess <= 0 && keeps > 0 || !this.#mayDrop) return;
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
      if (!operation.givenUp) this.ends.notify();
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
    let lastFill = now();
    const bringIn = (): number => {
      if (this.#lastWaited === Infinity) {
        this.#lastWaited = now();
        pause = BACK_OFF_MS;
        return NOT_NOW;
      }
      pause = this.#timeToIdle;
      if (pause > 0) return NOT_NOW;
      pause = Infinity;
      this.#dropExcess();
      let room = READ_AHEAD_LIMIT - this.unread.size;
      if (this.#mayDrop) room = CHUNK_SIZE;
      if (room <= 0) {
        pause = this.longestPause;
        if (now() < lastFill + pause) return NOT_NOW;
        room = 1;
      }
      lastFill = now();
      return this.fill(room);
    };
    return { take: () => undefined, bringIn, patience: () => pause };
  }
}
