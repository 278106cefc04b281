// Waiting until a terminal's unread input holds enough for a read. It follows MIN
// and TIME as a blocking `read` would, which the kernel does not do for us.

import { isReady, READ } from "../../ffi/readiness.ts";
import { now } from "../runtime/event_loop.ts";
import type { Channel, ReadRules } from "./channel.ts";
import { anyOf, type Operation, type Subscribe } from "./operation.ts";
import { watch } from "./poller.ts";
import { BUSY_BYTES, scheduler } from "./scheduler.ts";
import { END, WOULD_BLOCK } from "./syscalls.ts";

/** How long a read waits between looks, where no event would tell it of its input. */
const LONGEST_PAUSE_MS = 100;

/** A pty's master has no MIN or TIME. The settings that it reports are its slave's. */
export const MASTER_RULES: ReadRules = { canonical: false, min: 1, time: 0 };

export interface Read {
  readonly channel: Channel;
  /** The most bytes to bring in. */
  readonly size: number;
  readonly operation: Operation;
}

/** `"input"` may be gone again by the time that the caller looks, as after a flush. */
export type Outcome = "input" | "timeUp" | "end";

export type Receive = (read: Read) => Promise<Outcome>;

/** Hears of input in the kernel, and of any that another reader brings in. */
export function onInput(channel: Channel): Subscribe {
  return anyOf(
    (notify) => watch(channel, READ, notify),
    (notify) => channel.unread.subscribe(notify),
  );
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

/** MIN above 1, TIME 0. The input stays in the kernel until MIN bytes are there. A read that needs fewer must look now and then. */
async function receiveAtLeast(
  { channel, size, operation }: Read,
  min: number,
  pause: number,
): Promise<Outcome | undefined> {
  const { fd, unread } = channel;
  const enough = Math.min(min, size);
  const needsFewer = enough - unread.length < min;
  const looks = needsFewer || isReady(fd, READ);
  const room = size - unread.length;
  if (looks && room > 0 && channel.fillAvailable(room) === END) {
    return unread.length > 0 ? "input" : "end";
  }
  if (unread.length >= enough) return "input";
  await operation.waitAtMost(looks ? pause : Infinity, onInput(channel));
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
      operation.check();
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
export async function receiveByRules(read: Read): Promise<Outcome> {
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
    read.operation.check();
  }
}

/**
 * For a pty's master. The kernel gives 4 KiB at a time, and larger chunks cost their
 * consumer less. It fetches the next part while the other busy terminals have their turns.
 */
export async function receiveInBulk(read: Read): Promise<Outcome> {
  const { channel, size, operation } = read;
  const { fd, unread } = channel;
  let count = unread.length || fillSoon(channel, size);
  while (count === WOULD_BLOCK) {
    await operation.wait(onInput(channel));
    operation.check();
    count = unread.length || fillSoon(channel, size);
  }
  if (count === END) return "end";
  while (count >= BUSY_BYTES && unread.length < size) {
    await scheduler.busyTurn();
    if (operation.givenUp || unread.length >= size) break;
    scheduler.waitForRefill(fd);
    count = channel.fill(size - unread.length);
  }
  return "input";
}

/** For a reader that has looked at all of the unread input. MIN and TIME do not hold it up. */
export async function receiveMore(
  { channel, size, operation }: Read,
  patience: number,
): Promise<Outcome> {
  const { unread } = channel;
  const { length, version } = unread;
  const deadline = now() + patience;
  let pause = 1;
  while (unread.length === length && unread.version === version) {
    const count = fillSoon(channel, size);
    if (count !== WOULD_BLOCK) return count === END ? "end" : "input";
    const left = deadline - now();
    if (left <= 0) return "timeUp";
    pause = hidesInput(channel.rules) ? longerPause(pause) : Infinity;
    await operation.waitAtMost(Math.min(left, pause), onInput(channel));
    operation.check();
  }
  return "input";
}
