// Waiting for a text, a pattern, a number of bytes or a silence. The input stays unread
// until it is found, so a wait that fails has taken nothing.

import {
  checkInteger,
  checkMilliseconds,
  checkObject,
  checkSwitches,
  INT_MAX,
  show,
} from "../check.ts";
import { EscapeFilter } from "../decode/escapes.ts";
import { now } from "../runtime/event_loop.ts";
import { CHUNK_SIZE, PTY_CAPACITY } from "../io/channel.ts";
import {
  bytesMatcher,
  countMatcher,
  END_OF_INPUT,
  type ExpectResult,
  type Found,
  type Matcher,
  newDecoder,
  type Pattern,
  TextMatcher,
} from "./matchers.ts";
import { Operation, type WaitOptions } from "../io/operation.ts";
import { CLOSED, type Input, type Outcome } from "./input.ts";
import type { UnreadInput } from "../io/terminal_state.ts";

/** Options of {@linkcode Terminal.readUntil} and {@linkcode Terminal.expect}. */
export interface ReadUntilOptions extends WaitOptions {
  /** The most bytes to look through, the match included. It may be `Infinity`. Default: 1 MiB. */
  limit?: number;
  /** Match and return the text without its escape sequences, such as colours. Default: `false`. */
  ignoreEscapes?: boolean;
}

/** What a search needs from a terminal. */
export interface SearchTarget {
  readonly input: Input;
  readonly defaultTimeout: number | undefined;
  /** Why the input has ended. */
  describeEnd(): string;
}

interface Wanted {
  /** Finishes "Cannot …". */
  readonly action: string;
  readonly limit: number;
  readonly ignoreEscapes: boolean;
}

interface Goal<T> extends Wanted {
  newMatcher(): Matcher<T>;
}

const DEFAULT_LIMIT = 1 << 20;
/** How much of the last input an error shows. At the end, it must hold a message and its stack trace. */
const SHOWN_BYTES = 300;
const SHOWN_AT_END = 4096;

// A pattern must be tried on all of the text each time. So once that is slow, it is
// tried again only when the input pauses, or after a rest many times as long.
const SLOW_SEARCH_MS = 0.25;
const REST_FACTOR = 10;

/** Even a timeout of 0 gets what the kernel holds. But input that never pauses must not hold it off. */
const READS_PAST_TIMEOUT = PTY_CAPACITY / CHUNK_SIZE;

const AT_LIMIT = Symbol("at the limit");

/** One pass through the unread input, which starts again if someone else changes that. */
class Scan<T> {
  readonly #input: Input;
  readonly #goal: Goal<T>;
  #matcher: Matcher<T>;
  #version: number;
  #fed = 0;
  /** How long the last search took, and when it ended. */
  cost = 0;
  endedAt = 0;

  constructor(input: Input, goal: Goal<T>) {
    this.#input = input;
    this.#goal = goal;
    this.#matcher = goal.newMatcher();
    this.#version = input.unread.version;
  }

  /** Takes the match, if it is there. */
  search(hasEnded: boolean): Found<T> | undefined {
    if (!this.#input.mayRead()) return undefined;
    const started = now();
    const found = this.#find(hasEnded);
    if (found !== undefined) this.#input.unread.skip(found.length);
    this.endedAt = now();
    this.cost = this.endedAt - started;
    return found;
  }

  /** It looks at a part that doubles, so that a near match is cheap however much follows. */
  #find(hasEnded: boolean): Found<T> | undefined {
    const { unread } = this.#input;
    if (this.#version !== unread.version) {
      this.#version = unread.version;
      this.#matcher = this.#goal.newMatcher();
      this.#fed = 0;
    }
    const all = Math.min(unread.length, this.#goal.limit);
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

/** Brings in up to `size` more bytes, or gives up after `patience` ms. */
type Gather = (size: number, patience: number) => Promise<Outcome>;

function gatherer(input: Input, operation: Operation): Gather {
  let lateReads = 0;
  return (size, patience) => {
    if (operation.isOverdue()) lateReads++;
    if (lateReads > READS_PAST_TIMEOUT) operation.checkTime();
    return input.more(size, operation, patience);
  };
}

async function scanUntilFound<T>(
  input: Input,
  goal: Goal<T>,
  operation: Operation,
): Promise<T> {
  const { unread } = input;
  const scan = new Scan(input, goal);
  const more = gatherer(input, operation);
  /** Brings in more, and returns whether the input has ended. */
  const gather = async (): Promise<boolean> => {
    const restEnd = scan.endedAt + scan.cost * REST_FACTOR;
    let patience = Infinity;
    do {
      const room = goal.limit - unread.length;
      if (room <= 0 && input.mayRead()) return false;
      const outcome = await more(room, patience);
      if (outcome !== "input") return outcome === "end";
      patience = scan.cost;
    } while (scan.cost > SLOW_SEARCH_MS && now() < restEnd);
    return false;
  };
  let found = scan.search(false);
  while (found === undefined) {
    if (unread.length >= goal.limit && input.mayRead()) throw AT_LIMIT;
    try {
      if (await gather()) throw CLOSED;
      operation.check();
    } catch (error) {
      if (error !== CLOSED && !operation.timedOut) throw error;
      found = scan.search(error === CLOSED);
      if (found === undefined) throw error;
    }
    found ??= scan.search(false);
  }
  return found.value;
}

function lastText(seen: Uint8Array, size: number, isPlain: boolean): string {
  // Escape sequences may be most of the bytes.
  const tail = seen.subarray(-size * 8);
  const text = isPlain ? new EscapeFilter().textIn(tail) : tail;
  return newDecoder().decode(text.subarray(-size));
}

/** The last input as an error shows it. What a program said as it ended keeps its lines. */
function showLast(
  unread: UnreadInput,
  goal: Wanted,
  hasEnded: boolean,
): string {
  const seen = unread.peek(0, Math.min(unread.length, goal.limit));
  if (!hasEnded) {
    return ` ${show(lastText(seen, SHOWN_BYTES, goal.ignoreEscapes))}`;
  }
  const text = lastText(seen, SHOWN_AT_END, true);
  const lines = text.trimEnd().split(/\r*\n/);
  if (lines.length === 1) return ` ${show(text)}`;
  const printable = lines.map((line) =>
    line.replace(/[^\P{Cc}\t]/gu, "\ufffd")
  );
  return [":", ...printable].join("\n  | ");
}

/** Runs one wait, and explains how it failed. */
async function wait<T>(
  target: SearchTarget,
  goal: Wanted,
  options: WaitOptions,
  work: (operation: Operation) => Promise<T>,
): Promise<T> {
  const { signal, timeout = target.defaultTimeout } = options;
  const operation = new Operation("read", { signal, timeout });
  const { input } = target;
  const { unread } = input;
  const takenBefore = unread.taken;
  let hadInput = false;
  const explain = (cause: string, hasEnded = false): string => {
    const taken = unread.taken - takenBefore;
    // What is unread may then be a part of a password.
    const isHeldBack = input.readers.hasPrompt;
    const rival = !hadInput || isHeldBack || taken > 0
      ? `; another reader had the input meanwhile, such as a piped stream or an earlier read, and took ${taken} bytes`
      : "";
    const last = isHeldBack ? ' ""' : showLast(unread, goal, hasEnded);
    return `Cannot ${goal.action}: ${cause}${rival}; the last text seen was${last}`;
  };
  try {
    return await input.read(operation, () => {
      hadInput = true;
      return work(operation);
    });
  } catch (error) {
    if (error === CLOSED) {
      throw new Deno.errors.UnexpectedEof(explain(target.describeEnd(), true));
    }
    if (error === AT_LIMIT) {
      throw new RangeError(
        explain(`it is not within the limit of ${goal.limit} bytes`),
      );
    }
    if (!operation.timedOut) throw error;
    throw new DOMException(
      explain(`timed out after ${timeout} ms`),
      "TimeoutError",
    );
  }
}

function search<T>(
  target: SearchTarget,
  goal: Goal<T>,
  options: WaitOptions,
): Promise<T> {
  return wait(
    target,
    goal,
    options,
    (operation) => scanUntilFound(target.input, goal, operation),
  );
}

function checkOptions(
  options: ReadUntilOptions,
): { limit: number; ignoreEscapes: boolean } {
  const { limit = DEFAULT_LIMIT, ignoreEscapes = false } = checkObject(
    "read",
    options,
  );
  if (limit !== Infinity) checkInteger("use option limit", limit, 1, INT_MAX);
  checkSwitches(options, ["ignoreEscapes"]);
  return { limit, ignoreEscapes };
}

function describe(pattern: Pattern): string {
  if (pattern === END_OF_INPUT) return "the end of the input";
  return typeof pattern === "string" ? show(pattern) : String(pattern);
}

function isText(value: unknown): value is string | RegExp {
  return typeof value === "string" || value instanceof RegExp;
}

export function expect(
  target: SearchTarget,
  given: Pattern | readonly Pattern[],
  options: ReadUntilOptions,
): Promise<ExpectResult> {
  const patterns: Pattern[] = Array.isArray(given) ? [...given] : [given];
  if (patterns.length === 0) {
    throw new TypeError("Cannot expect: the list of patterns is empty");
  }
  for (const pattern of patterns) {
    if (isText(pattern) || pattern === END_OF_INPUT) continue;
    throw new TypeError(
      `Cannot expect ${
        show(pattern)
      }: it is not a string, a RegExp or END_OF_INPUT`,
    );
  }
  const { limit, ignoreEscapes } = checkOptions(options);
  const action = `read until ${patterns.map(describe).join(" or ")}`;
  const newMatcher = (): TextMatcher =>
    new TextMatcher(patterns, ignoreEscapes);
  return search(target, { action, limit, ignoreEscapes, newMatcher }, options);
}

function readUntilBytes(
  target: SearchTarget,
  end: Uint8Array,
  name: string,
  options: ReadUntilOptions,
): Promise<Uint8Array<ArrayBuffer>> {
  const { limit, ignoreEscapes } = checkOptions(options);
  if (ignoreEscapes) {
    throw new TypeError(
      "Cannot use option ignoreEscapes: it is for a string or a RegExp, not for bytes",
    );
  }
  const wanted = new Uint8Array(end);
  const action = `read until ${name}`;
  const newMatcher = (): Matcher<Uint8Array<ArrayBuffer>> =>
    bytesMatcher(wanted);
  return search(target, { action, limit, ignoreEscapes, newMatcher }, options);
}

export async function readUntil(
  target: SearchTarget,
  end: string | RegExp | Uint8Array,
  options: ReadUntilOptions,
): Promise<string | Uint8Array<ArrayBuffer>> {
  if (end instanceof Uint8Array) {
    return await readUntilBytes(
      target,
      end,
      `the bytes [${end.join(", ")}]`,
      options,
    );
  }
  if (!isText(end)) {
    throw new TypeError(
      `Cannot read until ${
        show(end)
      }: it is not a string, a RegExp or a Uint8Array`,
    );
  }
  if (typeof end === "string" && !checkOptions(options).ignoreEscapes) {
    const bytes = new TextEncoder().encode(end);
    const found = await readUntilBytes(target, bytes, show(end), options);
    return newDecoder().decode(found);
  }
  const { before, match } = await expect(target, end, options);
  return before + match;
}

export function readExactly(
  target: SearchTarget,
  count: number,
  options: WaitOptions,
): Promise<Uint8Array<ArrayBuffer>> {
  checkInteger("read that many bytes", count, 0, INT_MAX);
  return search(target, {
    action: `read ${count} bytes`,
    limit: count,
    ignoreEscapes: false,
    newMatcher: () => countMatcher(count),
  }, checkObject("read", options));
}

function endIfClosed(error: unknown): Outcome {
  if (error !== CLOSED) throw error;
  return "end";
}

async function gatherUntilSilence(
  input: Input,
  milliseconds: number,
  limit: number,
  operation: Operation,
): Promise<Uint8Array<ArrayBuffer>> {
  const { unread, mayRead } = input;
  const more = gatherer(input, operation);
  for (;;) {
    if (unread.length > limit && mayRead()) throw AT_LIMIT;
    const patience = unread.length > 0 ? milliseconds : Infinity;
    const size = limit + 1 - unread.length;
    const outcome = await more(size, patience).catch(endIfClosed);
    const isWhole = outcome !== "input" && unread.length > 0;
    if (isWhole && mayRead()) return unread.take(unread.length);
    if (outcome === "end") throw CLOSED;
  }
}

export function readUntilSilence(
  target: SearchTarget,
  milliseconds: number,
  options: WaitOptions & { limit?: number },
): Promise<Uint8Array<ArrayBuffer>> {
  checkMilliseconds("read until a silence", milliseconds);
  const { limit } = checkOptions(options);
  const action = `read until a silence of ${milliseconds} ms`;
  return wait(
    target,
    { action, limit, ignoreEscapes: false },
    options,
    (operation) =>
      gatherUntilSilence(target.input, milliseconds, limit, operation),
  );
}
