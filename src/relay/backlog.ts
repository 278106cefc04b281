// The output of a program or a port that the user has not seen, and the modes that come before it.

import type { UnreadInput } from "../input/unread.ts";
import type { WatchedInput } from "../input/watched.ts";
import { Notifier } from "../io/notifier.ts";
import { ScreenModes } from "./screen_modes.ts";

/** While more than this waits to be shown, the output stays in the kernel. */
const MOST_WAITING = 64 << 10;

/** Lasts as long as the program or the port does. */
export class Backlog {
  /** Whether an `interact` is running. */
  isAttached = false;
  /** Whether a terminal gets the output that leaves the kernel now, and so answers its queries. */
  isAnswered = false;
  /** How many of the unread bytes an `interact` has shown. */
  shown = 0;
  /** Whether there was output before the unread bytes. */
  hasPast = false;
  /** As they were just before the unread bytes. */
  readonly modes = new ScreenModes();

  constructor(unread: UnreadInput) {
    unread.beforeRemove = (bytes): void => {
      this.modes.note(bytes);
      this.shown = Math.max(this.shown - bytes.length, 0);
      this.hasPast ||= bytes.length > 0;
    };
  }
}

/** What one `interact` has yet to show. */
export class Feed {
  /** As they are just before the next chunk. */
  readonly modes: ScreenModes;
  /** Whether the user's screen lacks some of what the program has drawn. */
  readonly needsRedraw: boolean;
  readonly changes = new Notifier();
  size = 0;
  readonly #input: WatchedInput;
  readonly #backlog: Backlog;
  readonly #chunks: Uint8Array[] = [];
  /** The output from before the start, which is among the chunks at first. */
  readonly #old: Uint8Array;
  #stopWatching: (() => void) | undefined;
  #release: (() => void) | undefined;

  /** A `picture` of the screen takes the place of all output so far. */
  constructor(input: WatchedInput, backlog: Backlog, picture?: string) {
    const { unread } = input;
    this.#input = input;
    this.#backlog = backlog;
    const skipped = picture === undefined ? backlog.shown : unread.size;
    this.modes = backlog.modes.clone();
    this.modes.note(unread.peek(0, skipped));
    this.needsRedraw = picture === undefined &&
      (backlog.hasPast || skipped > 0);
    this.push(new TextEncoder().encode(picture ?? ""));
    this.push(this.modes.takeUnfinished());
    this.#old = unread.replay(skipped);
    this.push(this.#old);
    this.#stopWatching = input.watch((bytes) => this.push(bytes.slice()));
  }

  /** Replaces the output from before the start. Call it before any is taken. */
  editOld(edit: (old: Uint8Array) => Uint8Array): void {
    const index = this.#chunks.indexOf(this.#old);
    if (index === -1) return;
    const edited = edit(this.#old);
    this.#chunks.splice(index, 1, ...edited.length > 0 ? [edited] : []);
    this.#noteChange(edited.length - this.#old.length);
  }

  get next(): Uint8Array | undefined {
    return this.#chunks[0];
  }

  push(bytes: Uint8Array): void {
    if (bytes.length > 0) this.#chunks.push(bytes);
    this.#noteChange(bytes.length);
  }

  unshift(bytes: Uint8Array): void {
    if (bytes.length > 0) this.#chunks.unshift(bytes);
    this.#noteChange(bytes.length);
  }

  /** Takes up to `most` bytes of the next chunk. */
  take(most: number): Uint8Array {
    const chunk = this.#chunks[0];
    if (chunk.length > most) this.#chunks[0] = chunk.subarray(most);
    else this.#chunks.shift();
    this.#noteChange(-Math.min(chunk.length, most));
    return chunk.subarray(0, most);
  }

  #noteChange(change: number): void {
    this.size += change;
    if (this.size > MOST_WAITING && this.#stopWatching !== undefined) {
      this.#release ??= this.#input.hold();
    } else {
      this.#release?.();
      this.#release = undefined;
    }
    this.changes.notify();
  }

  /** Later output is for reads, or for the next `interact`. Safe to repeat. */
  stop(): void {
    if (this.#stopWatching === undefined) return;
    this.#stopWatching();
    this.#stopWatching = undefined;
    this.#backlog.isAnswered = false;
    this.#backlog.shown = this.#input.unread.size;
    this.#noteChange(0);
  }

  /** Drops what was shown, unless a read wants it. What was not shown stays unread. */
  [Symbol.dispose](): void {
    const input = this.#input;
    const backlog = this.#backlog;
    this.stop();
    backlog.shown = Math.max(backlog.shown - this.size, 0);
    const isWanted = input.reads.first !== undefined || input.isStreamed();
    if (!isWanted) input.unread.dropOldest(backlog.shown);
  }
}
