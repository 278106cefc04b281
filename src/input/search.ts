// What the waits for a match and for a silence look for. The input stays unread until it
// is found, so a wait that fails has taken nothing.

import { BackOff } from "../io/back_off.ts";
import { CHUNK_SIZE } from "../io/channel.ts";
import { now } from "../runtime/event_loop.ts";
import { ENDED, type Input, NOT_NOW, type Wanted } from "./input.ts";
import type { Found, Matcher } from "./matchers.ts";
import { ECHO_WAIT_MS, precedesSecret } from "./secret_prompt.ts";
import { hidesInput, LONGEST_POLL_MS } from "./single_read.ts";

// A pattern must be tried on all of the text each time. So once that is slow, it is
// tried again only when the input pauses, or after a rest many times as long.
const SLOW_SEARCH_MS = 0.25;
const REST_FACTOR = 10;

/** No event tells of a change in the settings. */
const ECHO_POLL_MS = 1;

export const AT_LIMIT = Symbol("at the limit");

/** The milliseconds until the next try, for a wait that MIN must not hold up. */
function nextPoll({ channel }: Input, polls: BackOff): number {
  return hidesInput(channel.rules) ? polls.next() : Infinity;
}

/** One pass through the unread input, which starts again if someone else changes that. */
export class Search<T> implements Wanted<T> {
  readonly #input: Input;
  readonly #limit: number;
  readonly #newMatcher: () => Matcher<T>;
  readonly #isForText: boolean;
  readonly #polls = new BackOff(LONGEST_POLL_MS);
  #matcher: Matcher<T> | undefined;
  #version = NaN;
  #fed = 0;
  #found: Found<T> | undefined;
  /** Until when a match in a prompt waits for echo to go off. */
  #echoDeadline = 0;
  /** How long the last search took, when it ended, and when input last came. */
  #cost = 0;
  #searchedAt = 0;
  #lastInput = 0;

  constructor(
    input: Input,
    { limit, isForText = false }: { limit: number; isForText?: boolean },
    newMatcher: () => Matcher<T>,
  ) {
    this.#isForText = isForText;
    this.#input = input;
    this.#limit = limit;
    this.#newMatcher = newMatcher;
  }

  get #hasNews(): boolean {
    const { version, length } = this.#input.unread;
    return version !== this.#version || length > this.#fed;
  }

  take(isSilent: boolean): T | undefined {
    const input = this.#input;
    if (this.#version !== input.unread.version) this.#found = undefined;
    if (this.#found === undefined) this.#searchIfDue(isSilent);
    if (this.#found === undefined) return undefined;
    const waits = this.#isForText && now() < this.#echoDeadline &&
      precedesSecret(input, this.#found.length);
    return waits ? undefined : this.#takeFound();
  }

  #takeFound(): T | undefined {
    if (this.#found !== undefined) this.#input.unread.skip(this.#found.length);
    return this.#found?.value;
  }

  #searchIfDue(isSilent: boolean): void {
    const { length, hasFault } = this.#input.unread;
    const isFull = length >= this.#limit;
    const mayRest = !isSilent && !isFull && !hasFault;
    const isResting = mayRest && this.#cost > SLOW_SEARCH_MS &&
      now() < this.#searchedAt + this.#cost * REST_FACTOR;
    if (!this.#hasNews || isResting) return;
    const started = now();
    this.#found = this.#find(false);
    this.#searchedAt = now();
    this.#cost = this.#searchedAt - started;
    this.#echoDeadline = this.#searchedAt + ECHO_WAIT_MS;
    if (this.#found === undefined && isFull) throw AT_LIMIT;
  }

  bringIn(): number {
    const count = this.#input.fillSoon(this.#limit - this.#input.unread.length);
    if (count > 0) this.#lastInput = now();
    return count;
  }

  patience(): number {
    if (this.#found !== undefined) return ECHO_POLL_MS;
    if (this.#hasNews) return this.#lastInput + this.#cost - now();
    return nextPoll(this.#input, this.#polls);
  }

  lastTry(error: unknown): T | undefined {
    if (this.#hasNews) this.#found = undefined;
    this.#found ??= this.#find(error === ENDED);
    return this.#takeFound();
  }

  /** It looks at a part that doubles, so that a near match is cheap however much follows. */
  #find(hasEnded: boolean): Found<T> | undefined {
    const { unread } = this.#input;
    if (this.#matcher === undefined || this.#version !== unread.version) {
      this.#version = unread.version;
      this.#matcher = this.#newMatcher();
      this.#fed = 0;
    }
    const all = Math.min(unread.length, this.#limit);
    for (;;) {
      const end = Math.min(all, Math.max(this.#fed * 2, CHUNK_SIZE));
      this.#matcher.feed(unread.peek(this.#fed, end));
      this.#fed = end;
      const isWhole = hasEnded && end === unread.length;
      const found = this.#matcher.search(unread.peek(0, end), isWhole);
      // Near the end of a part, a pattern may match only because the text is cut there.
      const isSure = found !== undefined && found.length <= end / 2;
      if (isSure || end === all) return found;
    }
  }
}

/** All that comes before a pause. */
export class Silence implements Wanted<Uint8Array<ArrayBuffer>> {
  readonly #input: Input;
  readonly #limit: number;
  readonly #milliseconds: number;
  readonly #polls = new BackOff(LONGEST_POLL_MS);
  /** How much was unread when the pause began, and when that was. */
  #seen = 0;
  #since = 0;

  constructor(input: Input, limit: number, milliseconds: number) {
    this.#input = input;
    this.#limit = limit;
    this.#milliseconds = milliseconds;
  }

  take(isSilent: boolean): Uint8Array<ArrayBuffer> | undefined {
    const { unread } = this.#input;
    if (unread.length > this.#limit) throw AT_LIMIT;
    return isSilent && unread.length > 0
      ? unread.take(unread.length)
      : undefined;
  }

  bringIn(): number {
    const { length } = this.#input.unread;
    const count = this.#input.fillSoon(this.#limit + 1 - length);
    // Input that we hold back is no pause.
    if (count === NOT_NOW || length !== this.#seen) this.#since = now();
    this.#seen = length;
    return count;
  }

  patience(): number {
    const poll = nextPoll(this.#input, this.#polls);
    if (this.#seen === 0) return poll;
    return Math.min(poll, this.#since + this.#milliseconds - now());
  }

  lastTry(error: unknown): Uint8Array<ArrayBuffer> | undefined {
    return error === ENDED ? this.take(true) : undefined;
  }
}
