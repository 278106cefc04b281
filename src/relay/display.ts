// Writing a feed to stdout, and noting what that turns on.

import { isGoneError } from "../calls/errors.ts";
import { type Channel, CHUNK_SIZE, openInput } from "../io/channel.ts";
import { Operation } from "../io/operation.ts";
import { writeAll } from "../output/send.ts";
import { now } from "../runtime/event_loop.ts";
import type { Feed } from "./backlog.ts";

/** How long after a resize the output may still be made for the old size. */
const OLD_SIZE_MS = 1000;
/** It sends the cursor home, so the cursor's place is saved around it. */
const END_REGION = "\x1b7\x1b[r\x1b8";

// deno-lint-ignore no-control-regex
const REGION = /\x1b\[\d*;\d+r/;

const encoder = new TextEncoder();

export interface DisplayOptions {
  /** Whether this output may go now. Notify the feed's `changes` when that has changed. */
  mayShow(bytes: Uint8Array): boolean;
  /** Some output has been noted. */
  onNoted(): void;
}

export class Display {
  readonly #feed: Feed;
  readonly #options: DisplayOptions;
  readonly #stdout: Channel = openInput("interact", 1);
  readonly #operation = new Operation("interact", {});
  #isWriting = false;
  #isEnding = false;
  #oldHeights = new Set<number>();
  #oldSizeEnd = 0;
  #awaitsFirstRegion: boolean;

  constructor(feed: Feed, options: DisplayOptions) {
    this.#feed = feed;
    this.#options = options;
    this.#awaitsFirstRegion = !feed.needsRedraw;
  }

  /** Whether all has been shown. The feed's `changes` tells of it. */
  get isIdle(): boolean {
    return this.#feed.size === 0 && !this.#isWriting;
  }

  /** Shows the feed, until `end` was called and it is empty. */
  async run(): Promise<void> {
    const feed = this.#feed;
    while (!this.#isEnding || feed.size > 0) {
      const { next } = feed;
      if (next === undefined || !this.#options.mayShow(next)) {
        await this.#operation.wait(feed.changes.subscribe);
        continue;
      }
      this.#isWriting = true;
      await this.write(feed.take(this.#sizeOfPiece(next)));
      this.#endOldRegion();
      this.#isWriting = false;
      feed.changes.notify();
    }
  }

  /** A program that starts just before a resize sets its first region for the old size, and draws for the new one. */
  #sizeOfPiece(next: Uint8Array): number {
    // A pipe that has room takes this much without blocking.
    const piece = next.subarray(0, CHUNK_SIZE);
    if (!this.#awaitsFirstRegion || now() > this.#oldSizeEnd) {
      return piece.length;
    }
    const region = REGION.exec(new TextDecoder("latin1").decode(piece));
    if (region === null) return piece.length;
    this.#awaitsFirstRegion = false;
    return region.index + region[0].length;
  }

  /** The modes are noted as the bytes join the terminal's output, so whatever undoes them comes after. */
  async write(data: Uint8Array | string): Promise<void> {
    const bytes = typeof data === "string" ? encoder.encode(data) : data;
    this.#operation.check();
    this.#feed.modes.note(bytes);
    this.#options.onNoted();
    try {
      await writeAll(this.#stdout, bytes, this.#operation);
    } catch (error) {
      const wasFlushed = error instanceof Deno.errors.Interrupted;
      if (!isGoneError(error) && !wasFlushed) throw error;
    }
  }

  /**
   * A terminal ends its scrolling region when it is resized, and vim counts on that. But
   * a region for the whole of an older window may reach the terminal only afterwards.
   */
  followResize(oldHeights: Set<number>): void {
    this.#oldHeights = oldHeights;
    this.#oldSizeEnd = now() + OLD_SIZE_MS;
    if (!this.#isWriting) this.#endOldRegion();
  }

  #endOldRegion(): void {
    const { modes } = this.#feed;
    if (now() > this.#oldSizeEnd || modes.isInSequence) return;
    if (!this.#oldHeights.has(modes.regionHeight ?? -1)) return;
    this.#feed.unshift(encoder.encode(END_REGION));
  }

  end(): void {
    this.#isEnding = true;
    this.#feed.changes.notify();
  }

  /** Makes `run` and `write` reject. */
  giveUp(reason: unknown): void {
    this.#operation.cancel(reason);
  }

  [Symbol.dispose](): void {
    this.#stdout.close();
  }
}
