// What one `read`, or one chunk of a stream, waits for.

import { isReady, READ } from "../../ffi/readiness.ts";
import { BackOff } from "../io/back_off.ts";
import type { ReadRules } from "../io/channel.ts";
import { BUSY_BYTES, scheduler } from "../io/scheduler.ts";
import { WOULD_BLOCK } from "../io/syscalls.ts";
import { now } from "../runtime/event_loop.ts";
import { ENDED, type Input, type Wanted } from "./input.ts";

/** The most that one read takes from the kernel, however large its buffer is. */
export const LARGEST_READ = 64 << 10;

/** How long a wait goes between polls, where no event would tell it of its input. */
export const LONGEST_POLL_MS = 100;

/** Most kernels do not announce input then, until they hold MIN bytes. */
export function hidesInput({ canonical, min, time }: ReadRules): boolean {
  return !canonical && min > 1 && time === 0;
}

export interface Receiver<T> {
  /** The most bytes that it wants. */
  readonly size: number;
  /** A stream never ends for want of input, and takes nothing when it is given up. */
  readonly isStream: boolean;
  /** Takes from the unread input, which is empty if TIME has run out. */
  take(): T;
}

/** Follows MIN and TIME as a blocking `read` would, which the kernel does not do for us. */
class ReadByRules<T> implements Wanted<T> {
  readonly #input: Input;
  readonly #receiver: Receiver<T>;
  readonly #polls = new BackOff(LONGEST_POLL_MS);
  /** The settings at the last read of the kernel. */
  #rules: ReadRules | undefined;
  #hasBroughtIn = false;
  /** When TIME runs out. */
  #deadline: number | undefined;

  constructor(input: Input, receiver: Receiver<T>) {
    this.#input = input;
    this.#receiver = receiver;
  }

  take(isSilent: boolean): T | undefined {
    const { length, hasFault } = this.#input.unread;
    const hasEnough = length > 0 && (hasFault || length >= this.#enough());
    return isSilent || hasEnough ? this.#receiver.take() : undefined;
  }

  #enough(): number {
    const { canonical, min, time } = this.#rules ?? this.#input.channel.rules;
    // What an earlier read has left is older than any TIME.
    if (canonical || time > 0 && !this.#hasBroughtIn) return 1;
    return Math.min(min, this.#receiver.size);
  }

  /** Whether it could end with fewer than MIN more bytes, which no event would announce. */
  #mustPoll(rules: ReadRules): boolean {
    const missing = this.#enough() - this.#input.unread.length;
    return hidesInput(rules) && missing < rules.min;
  }

  bringIn(): number {
    const { channel, unread } = this.#input;
    const rules = channel.rules;
    this.#rules = rules;
    // Bringing in a part of MIN would start the polling.
    const staysInKernel = hidesInput(rules) && !this.#mustPoll(rules);
    if (staysInKernel && !isReady(channel.fd, READ)) return WOULD_BLOCK;
    const room = this.#receiver.size - unread.length;
    const count = rules.canonical || rules.min === 1
      ? this.#input.fillSoon(room)
      : this.#input.fill(room);
    if (count < 0) return count;
    this.#hasBroughtIn = true;
    this.#deadline = undefined;
    return count;
  }

  patience(): number {
    const rules = this.#rules!;
    if (this.#mustPoll(rules)) return this.#polls.next();
    const isTimed = rules.min === 0
      ? !this.#receiver.isStream
      : this.#input.unread.length > 0;
    if (rules.canonical || !isTimed) return Infinity;
    this.#deadline ??= now() + rules.time;
    return this.#deadline - now();
  }

  /** The end of input ends a read with what it has. Under TIME so does giving up, as a signal does in C. */
  lastTry(error: unknown): T | undefined {
    const { unread, channel } = this.#input;
    if (unread.length === 0 || !channel.isOpen) return undefined;
    const isCutShort = this.#hasBroughtIn && this.#rules!.time > 0 &&
      !this.#receiver.isStream;
    return error === ENDED || isCutShort ? this.#receiver.take() : undefined;
  }
}

/**
 * For a pty's master. The kernel gives 4 KiB at a time, and larger chunks cost their
 * consumer less. It fetches the next part while the other busy terminals have their slots.
 */
class BulkRead<T> implements Wanted<T> {
  readonly #input: Input;
  readonly #receiver: Receiver<T>;
  #mayBeMore = false;

  constructor(input: Input, receiver: Receiver<T>) {
    this.#input = input;
    this.#receiver = receiver;
  }

  take(): T | undefined {
    const { length } = this.#input.unread;
    const goesOn = this.#mayBeMore && length < this.#receiver.size;
    return length === 0 || goesOn ? undefined : this.#receiver.take();
  }

  bringIn(): number {
    const input = this.#input;
    const room = this.#receiver.size - input.unread.length;
    if (this.#mayBeMore) scheduler.spinForRefill(input.channel.fd);
    const count = this.#mayBeMore ? input.fill(room) : input.fillSoon(room);
    this.#mayBeMore = count >= BUSY_BYTES;
    return count;
  }

  patience(): number {
    return this.#input.unread.length > 0 ? 0 : Infinity;
  }

  lastTry(error: unknown): T | undefined {
    return error === ENDED && this.#input.channel.isOpen
      ? this.take()
      : undefined;
  }
}

export function singleRead<T>(input: Input, receiver: Receiver<T>): Wanted<T> {
  return input.channel.isMaster
    ? new BulkRead(input, receiver)
    : new ReadByRules(input, receiver);
}
