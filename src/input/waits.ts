// `readUntil`, `expect` and their kin: their arguments, and the errors that explain a failure.

import {
  checkInteger,
  checkMilliseconds,
  checkObject,
  checkSwitches,
  INT_MAX,
  show,
} from "../check.ts";
import {
  bytesMatcher,
  countMatcher,
  END_OF_INPUT,
  type ExpectResult,
  type Matcher,
  type Pattern,
  TextMatcher,
  untilMatcher,
} from "./matchers.ts";
import { ESC } from "../decode/escapes.ts";
import { newDecoder } from "../decode/utf8.ts";
import { Operation, type WaitOptions } from "../io/operation.ts";
import { ENDED, type Input, type Wanted } from "./input.ts";
import { AT_LIMIT, Search, Silence } from "./search.ts";
import { describeLast, hex } from "./last_seen.ts";

/** Options of {@linkcode Terminal.readUntil} and {@linkcode Terminal.expect}. */
export interface ReadUntilOptions extends WaitOptions {
  /** The most bytes to look through, the match included. It may be `Infinity`. Default: 64 MiB. */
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
  /** Gives the error with which a wait rejects. */
  explain(error: unknown): unknown;
}

interface Goal {
  /** Finishes "Cannot …". */
  readonly action: string;
  readonly limit: number;
  readonly isForText?: boolean;
  /** Those that colours in the text could keep from matching. */
  readonly exactPatterns?: readonly Pattern[];
}

const DEFAULT_LIMIT = 64 << 20;
/** How far back an error looks for a match that escape sequences have broken. */
const HINT_BYTES = 64 << 10;

/** The last input, and a hint if it would have matched without its escape sequences. */
function describeSeen(
  { unread }: Input,
  goal: Goal,
  hasEnded: boolean,
): string {
  const { limit, exactPatterns = [] } = goal;
  const seen = unread.peek(0, Math.min(unread.length, limit));
  const tail = seen.subarray(-HINT_BYTES);
  const matcher = new TextMatcher(exactPatterns, true);
  matcher.feed(tail);
  const hint = tail.includes(ESC) && matcher.search(tail, false)
    ? "it matches without its escape sequences, so pass ignoreEscapes: true; "
    : "";
  const wantsEscape = /\\(u001b|x1b)/i.test(goal.action);
  return hint + describeLast(seen, hasEnded, wantsEscape);
}

/** Runs one wait, and explains how it failed. */
async function wait<T>(
  target: SearchTarget,
  goal: Goal,
  options: WaitOptions,
  wanted: Wanted<T>,
): Promise<T> {
  const { signal, timeout = target.defaultTimeout } = options;
  const operation = new Operation("read", { signal, timeout });
  const { input } = target;
  const { unread } = input;
  const takenBefore = unread.taken;
  let hadInput = false;
  const take = (isSilent: boolean): T | undefined => {
    hadInput = true;
    return wanted.take(isSilent);
  };
  const describe = (cause: string, hasEnded = false): string => {
    const taken = unread.taken - takenBefore;
    const { hasPrompt } = input.readers;
    const parts = [`Cannot ${goal.action}: ${cause}`];
    if (!hadInput || hasPrompt || taken > 0) {
      parts.push(
        `another reader had the input meanwhile, such as an earlier read or a key reader, and took ${taken} bytes`,
      );
    }
    // What is unread may be a part of a password.
    if (!hasPrompt) parts.push(describeSeen(input, goal, hasEnded));
    return parts.join("; ");
  };
  const reader = input.startRead();
  try {
    return await input.until(reader, operation, {
      take,
      bringIn: () => wanted.bringIn(),
      patience: () => wanted.patience!(),
      lastTry: (error) =>
        error === ENDED || operation.timedOut
          ? wanted.lastTry!(error)
          : undefined,
    });
  } catch (error) {
    throw target.explain(toPublic(error));
  } finally {
    input.endRead(reader);
  }

  function toPublic(error: unknown): unknown {
    if (error === ENDED) {
      return new Deno.errors.UnexpectedEof(
        describe(target.describeEnd(), true),
      );
    }
    if (error === AT_LIMIT) {
      return new RangeError(
        describe(`it is not within the limit of ${goal.limit} bytes`),
      );
    }
    if (!operation.timedOut) return error;
    return new DOMException(
      describe(`timed out after ${timeout} ms`),
      "TimeoutError",
    );
  }
}

function search<T>(
  target: SearchTarget,
  goal: Goal,
  options: WaitOptions,
  newMatcher: () => Matcher<T>,
): Promise<T> {
  const wanted = new Search(target.input, goal, newMatcher);
  return wait(target, goal, options, wanted);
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

/** What `expect` takes, in either of its forms. */
export type AnyPattern = Pattern | Uint8Array;

function showPattern(pattern: AnyPattern): string {
  if (pattern === END_OF_INPUT) return "the end of the input";
  if (pattern instanceof Uint8Array) return `the bytes ${hex(pattern)}`;
  return typeof pattern === "string" ? show(pattern) : String(pattern);
}

function isBytes(value: unknown): value is Uint8Array {
  return value instanceof Uint8Array;
}

function isText(value: unknown): value is string | RegExp {
  return typeof value === "string" || value instanceof RegExp;
}

function goalOf(
  patterns: readonly AnyPattern[],
  options: ReadUntilOptions,
): Goal {
  const { limit, ignoreEscapes } = checkOptions(options);
  const isForText = !patterns.some(isBytes);
  if (ignoreEscapes && !isForText) {
    throw new TypeError(
      "Cannot use option ignoreEscapes: it is for a string or a RegExp, not for bytes",
    );
  }
  const action = `read until ${patterns.map(showPattern).join(" or ")}`;
  const exactPatterns = isForText && !ignoreEscapes
    ? patterns.filter(isText)
    : [];
  return { action, limit, isForText, exactPatterns };
}

/** A copy, as the caller may change theirs during the wait. */
function toBytes(
  pattern: Exclude<AnyPattern, typeof END_OF_INPUT>,
): Uint8Array {
  if (typeof pattern === "string") return new TextEncoder().encode(pattern);
  if (isBytes(pattern)) return new Uint8Array(pattern);
  throw new TypeError(
    `Cannot expect ${pattern} beside bytes: a RegExp needs text`,
  );
}

export function expect(
  target: SearchTarget,
  given: AnyPattern | readonly AnyPattern[],
  options: ReadUntilOptions,
): Promise<ExpectResult<string | Uint8Array<ArrayBuffer>>> {
  const patterns: AnyPattern[] = Array.isArray(given) ? [...given] : [given];
  if (patterns.length === 0) {
    throw new TypeError("Cannot expect: the list of patterns is empty");
  }
  for (const pattern of patterns) {
    if (isText(pattern) || isBytes(pattern) || pattern === END_OF_INPUT) {
      continue;
    }
    throw new TypeError(
      `Cannot expect ${
        show(pattern)
      }: it is not a string, a RegExp, a Uint8Array or END_OF_INPUT`,
    );
  }
  const goal = goalOf(patterns, options);
  if (goal.isForText) {
    const { ignoreEscapes = false } = options;
    const newMatcher = (): TextMatcher =>
      new TextMatcher(patterns as Pattern[], ignoreEscapes);
    return search(target, goal, options, newMatcher);
  }
  const wanted = patterns.map((pattern) =>
    pattern === END_OF_INPUT ? pattern : toBytes(pattern)
  );
  return search(target, goal, options, () => bytesMatcher(wanted));
}

export async function readUntil(
  target: SearchTarget,
  end: string | RegExp | Uint8Array,
  options: ReadUntilOptions,
): Promise<string | Uint8Array<ArrayBuffer>> {
  if (!isText(end) && !isBytes(end)) {
    throw new TypeError(
      `Cannot read until ${
        show(end)
      }: it is not a string, a RegExp or a Uint8Array`,
    );
  }
  const goal = goalOf([end], options);
  if (end instanceof RegExp || options.ignoreEscapes) {
    const { before, match } = await expect(target, end, options);
    return `${before}${match}`;
  }
  const wanted = toBytes(end);
  const found = await search(target, goal, options, () => untilMatcher(wanted));
  return isBytes(end) ? found : newDecoder().decode(found);
}

export function readExactly(
  target: SearchTarget,
  count: number,
  options: WaitOptions,
): Promise<Uint8Array<ArrayBuffer>> {
  checkInteger("read that many bytes", count, 0, INT_MAX);
  checkObject("read", options);
  const action = `read ${count} bytes`;
  const goal = { action, limit: count };
  return search(target, goal, options, () => countMatcher(count));
}

export function readUntilSilence(
  target: SearchTarget,
  milliseconds: number,
  options: WaitOptions & { limit?: number },
): Promise<Uint8Array<ArrayBuffer>> {
  checkMilliseconds("read until a silence", milliseconds);
  const { limit } = checkOptions(options);
  const action = `read until a silence of ${milliseconds} ms`;
  const wanted = new Silence(target.input, limit, milliseconds);
  return wait(target, { action, limit }, options, wanted);
}
