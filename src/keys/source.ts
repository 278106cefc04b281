// The events in a terminal's unread input, which its key readers, prompts and queries share.
//
// Bytes stay unread until their event is taken, so a flush or any other reader sees
// them. Nothing reads in the background. Whoever waits brings in one event's bytes at
// a time, so what was typed ahead stays in the kernel for a child or the shell.

import { SYS } from "../../ffi/system.ts";
import { queryInt } from "../calls/fd.ts";
import { ESC } from "../decode/escapes.ts";
import { CHUNK_SIZE } from "../io/channel.ts";
import type { UnreadInput } from "../input/unread.ts";
import type { HeldMode } from "../modes/shared.ts";
import { now } from "../runtime/event_loop.ts";
import { Answers } from "./answers.ts";
import type { InputEvent, PasteInput } from "../decode/events.ts";
import { characterKey } from "../decode/key_names.ts";
import { MAX_SEQUENCE, Parser } from "../decode/parser.ts";
import { PASTE_MARKERS, pastedBytes } from "../decode/paste.ts";

/** How long the rest of a sequence or a paste may take to come. */
const STALL_TIMEOUT_MS = 1000;
/** A query reads no further than this many events that nobody has taken. */
const MAX_QUEUED = 16_384;
/** A paste is read in bulk from this size on. */
const LONG_PASTE = 4096;
/** Even then this many bytes are left, so that what a person typed after it stays. */
const PASTE_MARGIN = 256;
/** How much of what others have brought in is decoded at a time. */
const DECODE_STEP = 256;

interface Decoded {
  readonly event: InputEvent;
  /** How many bytes it came from. */
  readonly size: number;
}

const sources = new WeakMap<UnreadInput, KeySource>();

export class KeySource {
  readonly answers = new Answers();
  /** The modes that ask the terminal for reports. */
  readonly reporters = new Set<HeldMode>();
  /** How many events have been decoded so far. */
  decodedInAll = 0;
  readonly #unread: UnreadInput;
  readonly #sizes: number[] = [];
  #parser = new Parser(this.#sizes);
  /** The events at the start of the unread input. */
  #decoded: Decoded[] = [];
  #decodedSize = 0;
  /** How many bytes the parser has seen, those of an unfinished event included. */
  #parsedSize = 0;
  #version: number;
  #lastInput = 0;

  private constructor(unread: UnreadInput) {
    this.#unread = unread;
    this.#version = unread.version;
  }

  static of(unread: UnreadInput): KeySource {
    const source = sources.get(unread) ?? new KeySource(unread);
    sources.set(unread, source);
    return source;
  }

  get isFull(): boolean {
    this.#catchUp();
    return this.#decoded.length >= MAX_QUEUED;
  }

  take(): InputEvent | undefined {
    this.#catchUp();
    const first = this.#decoded.shift();
    if (first === undefined) return undefined;
    this.#unread.skip(first.size);
    this.#noteEdit(-first.size);
    return first.event;
  }

  /** Takes the decoded events that `isWanted` picks, out of those since `decodedInAll` had this value. */
  takeAll(isWanted: (event: InputEvent) => boolean, since = 0): InputEvent[] {
    this.#catchUp();
    const older = this.#decoded.length - (this.decodedInAll - since);
    const newest = this.#decoded.splice(Math.max(older, 0));
    const bytes = this.#unread.peek();
    const taken: InputEvent[] = [];
    let from = newest.reduce((at, { size }) => at - size, this.#decodedSize);
    let to = from;
    for (const decoded of newest) {
      const { event, size } = decoded;
      if (isWanted(event)) {
        taken.push(event);
      } else {
        bytes.copyWithin(to, from, from + size);
        to += size;
        this.#decoded.push(decoded);
      }
      from += size;
    }
    if (taken.length === 0) return taken;
    this.#unread.remove(to, from - to);
    this.#noteEdit(to - from);
    return taken;
  }

  /** Gives back what is left of a paste that was just taken. */
  giveBack(event: PasteInput): void {
    this.#catchUp();
    const { start, end } = PASTE_MARKERS;
    const encoder = new TextEncoder();
    const bytes = pastedBytes(event);
    for (const part of [encoder.encode(end), bytes, encoder.encode(start)]) {
      this.#unread.unshift(part);
    }
    const size = start.length + bytes.length + end.length;
    this.#decoded.unshift({ event, size });
    this.#noteEdit(size);
  }

  /** Decodes some more of the unread input. Returns whether there was any. */
  decodeMore(): boolean {
    const unread = this.#unread;
    if (this.isFull || this.#parsedSize === unread.length) return false;
    const from = this.#parsedSize;
    const step = this.#parser.pending === "paste" ? CHUNK_SIZE : DECODE_STEP;
    const bytes = unread.peek(from, Math.min(unread.length, from + step));
    this.#parsedSize += bytes.length;
    this.#lastInput = now();
    this.#add(this.#parser.push(bytes));
    return true;
  }

  /** Milliseconds until what is unfinished should be flushed. */
  timeToFlush(escapeTimeout: number): number {
    const { pending, isInCsi } = this.#parser;
    if (pending === "none" || this.isFull) return Infinity;
    const mayBeReport = isInCsi && this.reporters.size > 0;
    const mayBeKey = pending === "escape" && !this.answers.awaited &&
      !mayBeReport;
    const patience = mayBeKey
      ? escapeTimeout
      : Math.max(escapeTimeout, STALL_TIMEOUT_MS);
    return this.#lastInput + patience - now();
  }

  flush(): void {
    this.#catchUp();
    this.#add(this.#parser.flush());
  }

  /** Someone else has taken or flushed input, so what is left must be decoded anew. */
  #catchUp(): void {
    if (this.#version === this.#unread.version) return;
    this.#version = this.#unread.version;
    this.#parser = new Parser(this.#sizes);
    this.#decoded = [];
    this.#decodedSize = 0;
    this.#parsedSize = 0;
  }

  /** We have changed the decoded part of the unread input by this many bytes. */
  #noteEdit(change: number): void {
    this.#version = this.#unread.version;
    this.#decodedSize += change;
    this.#parsedSize += change;
  }

  #add(events: InputEvent[]): void {
    const sizes = this.#sizes.splice(0);
    this.decodedInAll += events.length;
    events.forEach((event, index) => this.#addOne(event, sizes[index]));
    if (events.length > 0) this.#unread.changes.notify();
  }

  #addOne(event: InputEvent, size: number): void {
    const mayAnswer = size > 2 && size < MAX_SEQUENCE &&
      event.type !== "paste" && this.answers.owed;
    if (mayAnswer && this.#takeAnswer(size)) return;
    this.#decoded.push({ event, size });
    this.#decodedSize += size;
  }

  /** Takes the next event's bytes out of the unread input, if they answer a query. */
  #takeAnswer(size: number): boolean {
    const start = this.#decodedSize;
    const bytes = this.#unread.peek(start, start + size);
    if (bytes[0] !== ESC) return false;
    // The Escape key and then an answer look like Alt and a key.
    const escapes = bytes[1] === ESC ? 1 : 0;
    if (!this.answers.claim(bytes.subarray(escapes))) return false;
    if (escapes > 0) this.#decoded.push({ event: characterKey(ESC), size: 1 });
    this.#decodedSize += size;
    this.#unread.remove(start + escapes, size - escapes);
    this.#noteEdit(escapes - size);
    return true;
  }

  /** How many bytes can be brought in without passing the end of an event. */
  amountToRead(fd: number): number {
    if (this.isFull) return 0;
    const { safeToRead, pasted } = this.#parser;
    if (pasted < LONG_PASTE) return safeToRead;
    const queued = queryInt(fd, SYS.FIONREAD) ?? 0;
    return Math.max(safeToRead, queued - PASTE_MARGIN);
  }
}
