// One descriptor's way to its terminal's input, and the one wait that every reader uses.

import { READ } from "../../ffi/readiness.ts";
import { type Channel, PTY_CAPACITY } from "../io/channel.ts";
import { LinkedList } from "../io/linked_list.ts";
import { anyOf, type Subscribe } from "../io/notifier.ts";
import type { Operation } from "../io/operation.ts";
import { watch } from "../io/poller.ts";
import { BUSY_BYTES, scheduler } from "../io/scheduler.ts";
import { END, WOULD_BLOCK } from "../io/syscalls.ts";
import { Reader, type ReaderList } from "./readers.ts";
import { TerminalInput } from "./terminals.ts";
import type { UnreadInput } from "./unread.ts";

/** What a wait throws at the end of input, and when its descriptor is closed. */
export const ENDED = Symbol("ended");

/** What `bringIn` gives to leave the kernel's input where it is, until something changes. */
export const NOT_NOW = -3;

/** What a reader waits for. These are called only while it has the input. */
export interface Wanted<T> {
  /** Gives the result if it is there, and takes its bytes. `isSilent` says that `patience` has run out. */
  take(isSilent: boolean): T | undefined;
  /** Reads the kernel once. Returns a count, WOULD_BLOCK, END or NOT_NOW. */
  bringIn(): number;
  /** Nothing has come. Gives the milliseconds until the next try, or 0 to wait no longer. */
  patience?(): number;
  /** The wait is about to throw this. A result prevents that. */
  lastTry?(error: unknown): T | undefined;
  /** Another reason to try again. */
  readonly wakeUps?: Subscribe;
}

export class Input {
  readonly channel: Channel;
  readonly terminal: TerminalInput;
  readonly unread: UnreadInput;
  readonly readers: ReaderList;
  /** The single reads and searches that have not ended, oldest first. */
  readonly reads = new LinkedList<Reader>();
  /** Whether a consumer has the stream of this input. */
  isStreamed = (): boolean => false;
  /** The other readers. */
  readonly #joined = new Set<Reader>();
  #isBusy = false;

  constructor(channel: Channel) {
    this.channel = channel;
    this.terminal = TerminalInput.named(channel.queues);
    this.terminal.hold(channel);
    this.unread = this.terminal.unread;
    this.readers = this.terminal.readers;
  }

  /** Makes it the terminal's newest reader, until it leaves or this is closed. */
  join(reader: Reader): void {
    if (this.#joined.has(reader) || !this.channel.isOpen) return;
    this.#joined.add(reader);
    this.readers.join(reader);
  }

  /** Safe to repeat. */
  leave(reader: Reader): void {
    if (this.#joined.delete(reader)) this.readers.leave(reader);
  }

  /** Makes the reader of one read or search, which goes after the earlier ones. */
  startRead(): Reader {
    const reader = new Reader("bytes", this.reads);
    this.reads.append(reader);
    this.readers.join(reader);
    return reader;
  }

  endRead(reader: Reader): void {
    this.reads.remove(reader);
    this.readers.leave(reader);
  }

  /** Waits until `reader` can take what it wants. A wait that throws has taken nothing. */
  async until<T>(
    reader: Reader,
    operation: Operation,
    wanted: Wanted<T>,
  ): Promise<T> {
    const { channel, unread, readers } = this;
    let isSilent = false;
    let hasTurn = false;
    /** How much has come since the last pause, and since the timeout. */
    let burst = 0;
    let late = 0;
    try {
      for (;;) {
        operation.check();
        if (!channel.isOpen) throw ENDED;
        readers.refresh();
        if (!readers.mayTake(reader)) {
          await operation.wait(reader.wakeUps.subscribe);
          continue;
        }
        const taken = wanted.take(isSilent);
        if (taken !== undefined) return taken;
        if (unread.hasFault && reader.role !== "lookahead") {
          throw unread.takeFault();
        }
        isSilent = false;
        if (!hasTurn && (this.#isBusy || scheduler.turnIsDue)) {
          await (this.#isBusy ? scheduler.busySlot() : scheduler.nextTurn());
          hasTurn = true;
          continue;
        }
        // Even a timeout of 0 gets what the kernel holds. But a flood must not hold it off.
        if (late > PTY_CAPACITY) operation.checkTime();
        const count = wanted.bringIn();
        if (count === END) throw ENDED;
        hasTurn = count < 0;
        if (count > 0) {
          if (operation.isOverdue()) late += Math.max(count, BUSY_BYTES);
          burst += count;
          this.#isBusy = burst >= BUSY_BYTES;
          if (!this.#isBusy) scheduler.holdQueue();
          continue;
        }
        const patience = wanted.patience?.() ?? Infinity;
        isSilent = patience <= 0;
        if (isSilent) continue;
        burst = 0;
        const news = this.#news(reader, wanted, count === WOULD_BLOCK);
        await operation.waitAtMost(patience, news);
      }
    } catch (error) {
      if (!readers.mayTake(reader)) throw error;
      const taken = wanted.lastTry?.(error);
      if (taken === undefined) throw error;
      return taken;
    }
  }

  #news<T>(reader: Reader, wanted: Wanted<T>, fromKernel: boolean): Subscribe {
    const first: Subscribe = fromKernel
      ? (notify) => watch(this.channel, READ, notify)
      : reader.wakeUps.subscribe;
    const own = wanted.wakeUps === undefined ? [] : [wanted.wakeUps];
    return anyOf(first, this.unread.changes.subscribe, ...own);
  }

  /** For `bringIn`. */
  fill(most: number): number {
    return most > 0 ? this.unread.fill(this.channel, most) : NOT_NOW;
  }

  /** The same, with a moment's patience, for what a program or a device answers. */
  fillSoon(most: number): number {
    scheduler.waitForAnswer(this.channel);
    const count = this.fill(most);
    if (count !== WOULD_BLOCK) return count;
    return scheduler.waitBriefly(this.channel.fd) ? this.fill(most) : count;
  }

  /** Closes the channel, which ends every wait. */
  close(closeIt?: (fd: number) => void): void {
    const joined = [...this.#joined];
    for (const reader of joined) this.leave(reader);
    this.channel.close(closeIt);
    for (const reader of [...joined, ...this.reads]) reader.wakeUps.notify();
  }
}
