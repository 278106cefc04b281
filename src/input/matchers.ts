// Finding what a reader waits for, in input that arrives in chunks. Pure.

import { EscapeFilter } from "../decode/escapes.ts";
import {
  characterSize,
  continuesCharacter,
  newDecoder,
} from "../decode/utf8.ts";

/** The pattern that matches once the input has ended. */
export const END_OF_INPUT: unique symbol = Symbol.for(
  "@ttykit/termios.endOfInput",
);

/** What {@linkcode Terminal.expect} can wait for. */
export type Pattern = string | RegExp | typeof END_OF_INPUT;

/** What {@linkcode Terminal.expect} found. It holds bytes if a pattern was given as bytes. */
export interface ExpectResult<T = string> {
  /** The place in the list of the pattern that matched. */
  index: number;
  /** What came before the match. */
  before: T;
  /** What matched. It is empty for `END_OF_INPUT`. */
  match: T;
  /** What the groups of a `RegExp` caught, from the first on. */
  groups: (string | undefined)[];
}

export interface Found<T> {
  /** How many bytes reach to the end of the match. */
  readonly length: number;
  readonly value: T;
}

export interface Matcher<T> {
  /** Takes the next bytes. */
  feed(chunk: Uint8Array): void;
  /** `input` is all that was fed. `hasEnded` says that no more will come. */
  search(input: Uint8Array, hasEnded: boolean): Found<T> | undefined;
}

type Bytes = Uint8Array<ArrayBuffer>;

export function countMatcher(count: number): Matcher<Bytes> {
  return {
    feed: () => {},
    search: (input) =>
      input.length < count
        ? undefined
        : { length: count, value: input.slice(0, count) },
  };
}

/** Knuth, Morris and Pratt's search, which looks at each byte once. */
class ByteFinder {
  readonly #wanted: Uint8Array;
  /** For each length matched, the length that still matches once the first byte is given up. */
  readonly #fallback: Uint32Array;
  #matched = 0;
  #seen = 0;

  constructor(wanted: Uint8Array) {
    this.#wanted = wanted;
    this.#fallback = new Uint32Array(wanted.length + 1);
    for (let at = 1; at < wanted.length; at++) {
      this.#fallback[at + 1] = this.#advance(this.#fallback[at], wanted[at]);
    }
  }

  #advance(length: number, byte: number): number {
    const wanted = this.#wanted;
    while (length > 0 && wanted[length] !== byte) {
      length = this.#fallback[length];
    }
    return wanted[length] === byte ? length + 1 : 0;
  }

  feed(chunk: Uint8Array): void {
    const { length } = this.#wanted;
    for (let at = 0; at < chunk.length && this.#matched < length; at++) {
      this.#matched = this.#advance(this.#matched, chunk[at]);
      this.#seen++;
    }
  }

  /** Where the first match starts and ends. */
  get span(): Span | undefined {
    if (this.#matched < this.#wanted.length) return undefined;
    return { start: this.#seen - this.#matched, end: this.#seen };
  }
}

interface Span {
  readonly start: number;
  readonly end: number;
}

/** The place in the list of the match that starts first, or -1. */
function earliest(hits: readonly ({ start: number } | undefined)[]): number {
  const first = Math.min(...hits.map((hit) => hit?.start ?? Infinity));
  return hits.findIndex((hit) => hit?.start === first);
}

export function bytesMatcher(
  patterns: readonly (Uint8Array | typeof END_OF_INPUT)[],
): Matcher<ExpectResult<Bytes>> {
  const finders = patterns.map((pattern) =>
    pattern === END_OF_INPUT ? undefined : new ByteFinder(pattern)
  );
  return {
    feed: (chunk) => finders.forEach((finder) => finder?.feed(chunk)),
    search(input, hasEnded): Found<ExpectResult<Bytes>> | undefined {
      const { length } = input;
      const atEnd = hasEnded ? { start: length, end: length } : undefined;
      const spans = finders.map((finder) => finder ? finder.span : atEnd);
      const index = earliest(spans);
      if (index === -1) return undefined;
      const { start, end } = spans[index]!;
      const before = input.slice(0, start);
      const match = input.slice(start, end);
      return { length: end, value: { index, before, match, groups: [] } };
    },
  };
}

/** For `readUntil`: all up to and with these bytes. */
export function untilMatcher(wanted: Uint8Array): Matcher<Bytes> {
  const finder = new ByteFinder(wanted);
  return {
    feed: (chunk) => finder.feed(chunk),
    search(input): Found<Bytes> | undefined {
      const length = finder.span?.end;
      if (length === undefined) return undefined;
      return { length, value: input.slice(0, length) };
    },
  };
}

/** How many bytes decode to `units` UTF-16 units, or to one more if that would split a pair. */
function decodedLength(bytes: Uint8Array, units: number): number {
  let at = 0;
  while (units > 0 && at < bytes.length) {
    const lead = bytes[at];
    const size = characterSize(lead);
    // What is broken off stands for one U+FFFD.
    let whole = 1;
    while (whole < size && continuesCharacter(lead, whole, bytes[at + whole])) {
      whole++;
    }
    at += whole;
    units -= whole === 4 ? 2 : 1;
  }
  return at;
}

/** How many bytes of `input` hold its first `count` bytes of text. */
function lengthWithEscapes(input: Uint8Array, count: number): number {
  const filter = new EscapeFilter();
  let at = 0;
  while (count > 0) {
    if (filter.isText(input[at])) count--;
    at++;
  }
  return at;
}

interface Hit {
  readonly start: number;
  readonly match: string;
  readonly groups: (string | undefined)[];
}

function find(
  pattern: Pattern,
  text: string,
  hasEnded: boolean,
): Hit | undefined {
  if (pattern === END_OF_INPUT) {
    return hasEnded ? { start: text.length, match: "", groups: [] } : undefined;
  }
  if (typeof pattern === "string") {
    const start = text.indexOf(pattern);
    return start === -1 ? undefined : { start, match: pattern, groups: [] };
  }
  // A copy, as `exec` keeps its place in a pattern with the flag g or y.
  const result = new RegExp(pattern).exec(text);
  if (result === null) return undefined;
  const [match, ...groups] = result;
  return { start: result.index, match, groups };
}

/** The patterns are tried on all of the text so far. The match that starts first wins. */
export class TextMatcher implements Matcher<ExpectResult> {
  readonly #patterns: readonly Pattern[];
  readonly #filter: EscapeFilter | undefined;
  readonly #decoder = newDecoder();
  #text = "";

  constructor(patterns: readonly Pattern[], ignoreEscapes: boolean) {
    this.#patterns = patterns;
    this.#filter = ignoreEscapes ? new EscapeFilter() : undefined;
  }

  feed(chunk: Uint8Array): void {
    const bytes = this.#filter?.textIn(chunk) ?? chunk;
    this.#text += this.#decoder.decode(bytes, { stream: true });
  }

  search(
    input: Uint8Array,
    hasEnded: boolean,
  ): Found<ExpectResult> | undefined {
    if (hasEnded) this.#text += this.#decoder.decode();
    const text = this.#text;
    const hits = this.#patterns.map((each) => find(each, text, hasEnded));
    const index = earliest(hits);
    if (index === -1) return undefined;
    const { start, match, groups } = hits[index]!;
    let end = start + match.length;
    // A byte cannot be split, so neither can a pair of surrogates.
    if (text.codePointAt(end - 1)! > 0xffff) end++;
    const before = text.slice(0, start);
    const value = { index, before, match: text.slice(start, end), groups };
    const takesAll = this.#patterns[index] === END_OF_INPUT;
    const length = takesAll ? input.length : this.#byteLength(input, end);
    return { length, value };
  }

  #byteLength(input: Uint8Array, units: number): number {
    if (this.#filter === undefined) return decodedLength(input, units);
    const text = new EscapeFilter().textIn(input);
    return lengthWithEscapes(input, decodedLength(text, units));
  }
}
