// A terminal's reads, which wait until its unread input holds enough. They follow MIN
// and TIME as a blocking `read` would, which the kernel does not do for us.

import { isReady, READ } from "../../ffi/readiness.ts";
import { now } from "../runtime/event_loop.ts";
import type { Channel, ReadRules } from "../io/channel.ts";
import {
  anyOf,
  Mutex,
  type Operation,
  type Subscribe,
} from "../io/operation.ts";
import { watch } from "../io/poller.ts";
import type { Reader, ReaderList } from "../io/readers.ts";
import { BUSY_BYTES, scheduler } from "../io/scheduler.ts";
import { END, WOULD_BLOCK } from "../io/syscalls.ts";
import type { UnreadInput } from "../io/terminal_state.ts";

/** How long a read waits between polls, where no event would tell it of its input. */
const LONGEST_PAUSE_MS = 100;

/** A pty's master has no MIN or TIME. The settings that it reports are its slave's. */
export const MASTER_RULES: ReadRules = { canonical: false, min: 1, time: 0 };

export interface Read {
  readonly channel: Channel;
  /** The most bytes to bring in. */
  readonly size: number;
  readonly operation: Operation;
  /** Whether the caller still has the terminal's input. */
  mayRead(): boolean;
}

/** How much of the unread input a caller has examined. */
interface Seen {
  readonly length: number;
  readonly version: number;
}

/** `"input"` only says to check again: a flush or a newer reader may have come between. */
export type Outcome = "input" | "timeUp" | "end";

export type Receive = (read: Read) => Promise<Outcome>;

/** Hears of input in the kernel, and of any that another reader brings in. */
export function onInput(channel: Channel): Subscribe {
  return anyOf(
    (notify) => watch(channel, READ, notify),
    (notify) => channel.unread.subscribe(notify),
  );
}

/** Call it after every wait. */
function mustGiveWay({ operation, mayRead }: Read): boolean {
  operation.check();
  return !mayRead();
}

/** One try to fill, with a moment's patience. */
function fillSoon(channel: Channel, most: number): number {
  scheduler.waitForAnswer(channel);
  const count = channel.fill(most);
  const came = count === WOULD_BLOCK && scheduler.waitBriefly(channel.fd);
  return came ? channel.fill(most) : count;
}

/** Most kernels do not announce input then, until they hold MIN bytes. */
function hidesInput({ canonical, min, time }: ReadRules): boolean {
  return !canonical && min > 1 && time === 0;
}

function longerPause(pause: number): number {
  return Math.min(pause * 2, LONGEST_PAUSE_MS);
}

/** Canonical mode or MIN 1: the first input. */
async function receiveFirst(read: Read): Promise<Outcome | undefined> {
  const { channel, size, operation } = read;
  const count = channel.unread.length || fillSoon(channel, size);
  if (count !== WOULD_BLOCK) return count === END ? "end" : "input";
  await operation.wait(onInput(channel));
}

/** MIN 0: the first input, or nothing by the deadline. */
async function receiveBy(
  { channel, size, operation }: Read,
  deadline: number,
): Promise<Outcome | undefined> {
  const count = channel.unread.length || channel.fill(size);
  if (count !== WOULD_BLOCK) return count === END ? "end" : "input";
  if (now() >= deadline) return "timeUp";
  await operation.waitAtMost(deadline - now(), onInput(channel));
}

/** MIN above 1, TIME 0. The input stays in the kernel until MIN bytes are there. A read that needs fewer must poll. */
async function receiveAtLeast(
  { channel, size, operation }: Read,
  min: number,
  pause: number,
): Promise<Outcome | undefined> {
  const { fd, unread } = channel;
  const enough = Math.min(min, size);
  const needsFewer = enough - unread.length < min;
  const polls = needsFewer || isReady(fd, READ);
  const room = size - unread.length;
  if (polls && room > 0 && channel.fillAvailable(room) === END) {
    return unread.length > 0 ? "input" : "end";
  }
  if (unread.length >= enough) return "input";
  await operation.waitAtMost(polls ? pause : Infinity, onInput(channel));
}

/** MIN and TIME set: from the first byte on, until `min` came or a gap of `time` ms. */
async function receiveUntilGap(
  read: Read,
  { min, time }: ReadRules,
): Promise<Outcome | undefined> {
  const { channel, size, operation } = read;
  if (channel.unread.length > 0) return "input";
  const count = channel.fill(size);
  if (count === END) return "end";
  if (count === WOULD_BLOCK) return void await operation.wait(onInput(channel));
  try {
    while (channel.unread.length < Math.min(min, size)) {
      const came = await operation.waitAtMost(time, onInput(channel));
      if (mustGiveWay(read)) break;
      const room = size - channel.unread.length;
      if (!came || room <= 0 || channel.fill(room) === END) break;
    }
  } catch (error) {
    // As with a signal in C, a read that is given up ends with what it has.
    if (channel.unread.length === 0) throw error;
  }
  return "input";
}

/** Each step waits once at most, so that the next follows the settings of that moment. */
async function receiveByRules(read: Read): Promise<Outcome> {
  let deadline: number | undefined;
  let pause = 1;
  const step = (rules: ReadRules): Promise<Outcome | undefined> => {
    if (rules.canonical || rules.min === 1) return receiveFirst(read);
    if (rules.min === 0) {
      deadline ??= now() + rules.time;
      return receiveBy(read, deadline);
    }
    if (rules.time > 0) return receiveUntilGap(read, rules);
    pause = longerPause(pause);
    return receiveAtLeast(read, rules.min, pause);
  };
  for (;;) {
    const outcome = await step(read.channel.rules);
    if (outcome !== undefined) return outcome;
    if (mustGiveWay(read)) return "input";
  }
}

/**
 * For a pty's master. The kernel gives 4 KiB at a time, and larger chunks cost their
 * consumer less. It fetches the next part while the other busy terminals have their slots.
 */
export async function receiveInBulk(read: Read): Promise<Outcome> {
  const { channel, size, operation } = read;
  const { fd, unread } = channel;
  let count = unread.length || fillSoon(channel, size);
  while (count === WOULD_BLOCK) {
    await operation.wait(onInput(channel));
    if (mustGiveWay(read)) return "input";
    count = unread.length || fillSoon(channel, size);
  }
  if (count === END) return "end";
  while (count >= BUSY_BYTES && unread.length < size) {
    await scheduler.busySlot();
    if (operation.givenUp || !read.mayRead() || unread.length >= size) break;
    scheduler.spinForRefill(fd);
    count = channel.fill(size - unread.length);
  }
  return "input";
}

/** For a reader that wants more than it has seen, within `patience` ms. MIN and TIME do not hold it up. */
async function receiveMore(
  read: Read,
  seen: Seen,
  patience: number,
): Promise<Outcome> {
  const { channel, size, operation } = read;
  const { unread } = channel;
  const deadline = now() + patience;
  let pause = 1;
  while (unread.length === seen.length && unread.version === seen.version) {
    const count = fillSoon(channel, size);
    if (count !== WOULD_BLOCK) return count === END ? "end" : "input";
    const left = deadline - now();
    if (left <= 0) return "timeUp";
    pause = hidesInput(channel.rules) ? longerPause(pause) : Infinity;
    await operation.waitAtMost(Math.min(left, pause), onInput(channel));
    if (mustGiveWay(read)) break;
  }
  return "input";
}

/** The reason with which closing a terminal cancels its reads. */
export const CLOSED = Symbol("closed");

/** The reads of one `Terminal`. They queue in order, and are as new a reader as the last of them. */
export class Input {
  readonly channel: Channel;
  readonly unread: UnreadInput;
  /** Whether a consumer has the stream of these reads. */
  isStreamed = (): boolean => false;
  protected readonly reads: Mutex = new Mutex();
  readonly readers: ReaderList;
  /** Not this object, which the list would keep from being collected. */
  readonly reader: Reader = { role: "reader" };
  readonly #receiver: Receive;
  readonly #leaves = new Set<() => void>();
  #isBusy = false;

  constructor(channel: Channel, receiver: Receive = receiveByRules) {
    this.channel = channel;
    this.unread = channel.unread;
    this.readers = channel.state.readers;
    this.#receiver = receiver;
  }

  /** Nothing may be taken, from the kernel or from `unread`, while this says no. */
  readonly mayRead = (): boolean => this.readers.hasInputAlone(this.reader);

  /** For a pipe or a loop: makes this the terminal's newest reader, until the result is called or it is closed. */
  join(): () => void {
    const leave = this.readers.join(this.reader);
    this.#leaves.add(leave);
    return () => {
      if (this.#leaves.delete(leave)) leave();
    };
  }

  /** Runs `work` after the earlier reads. The caller has joined. */
  queue<T>(operation: Operation, work: () => Promise<T>): Promise<T> {
    return this.reads.run(operation, work);
  }

  /** One whole read. */
  async read<T>(operation: Operation, work: () => Promise<T>): Promise<T> {
    const leave = this.readers.join(this.reader);
    try {
      return await this.queue(operation, work);
    } finally {
      leave();
    }
  }

  /** Waits until there is unread input, by the terminal's own rules. */
  next(size: number, operation: Operation): Promise<Outcome> {
    const { channel, mayRead } = this;
    if (!mayRead()) return this.#waitForOthers(operation);
    const read = { channel, size, operation, mayRead };
    return this.receive(read, 0, this.#receiver);
  }

  /** Waits for more than is unread now, for `patience` ms at most. */
  more(
    size: number,
    operation: Operation,
    patience = Infinity,
  ): Promise<Outcome> {
    const { channel, mayRead } = this;
    if (!mayRead()) return this.#waitForOthers(operation);
    return this.receiveMore({ channel, size, operation, mayRead }, patience);
  }

  protected receiveMore(read: Read, patience: number): Promise<Outcome> {
    // Taken before any wait, as another reader may bring input in during one.
    const { length, version } = this.unread;
    const receiver: Receive = () =>
      receiveMore(read, { length, version }, patience);
    return this.receive(read, length, receiver);
  }

  async #waitForOthers(operation: Operation): Promise<Outcome> {
    if (!this.channel.isOpen) return "end";
    await operation.wait(this.readers.subscribe);
    operation.check();
    return "input";
  }

  /** All input comes from the kernel through here, when the scheduler allows. */
  protected async receive(
    read: Read,
    seen: number,
    receiver: Receive,
  ): Promise<Outcome> {
    if (this.#isBusy) await scheduler.busySlot();
    else if (scheduler.turnIsDue) await scheduler.nextTurn();
    if (mustGiveWay(read)) return "input";
    if (!this.channel.isOpen) return "end";
    const outcome = await receiver(read);
    this.#isBusy = Math.min(this.unread.length - seen, read.size) >= BUSY_BYTES;
    if (!this.#isBusy) scheduler.holdQueue();
    return outcome;
  }

  close(): void {
    this.reads.cancelAll(CLOSED);
    for (const leave of this.#leaves) leave();
    this.#leaves.clear();
  }
}
