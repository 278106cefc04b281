// Sending keys as a person does: each one after the program has read the last.

import { isReady, READ, waitForInput } from "../../ffi/readiness.ts";
import { BackOff } from "../io/back_off.ts";
import type { Descriptor } from "../io/descriptor.ts";
import { Mutex, Operation, type WaitOptions } from "../io/operation.ts";
import { now } from "../runtime/event_loop.ts";
import type { InputModes } from "./keys.ts";

/** A program that leaves a key unread for this long is not reading, and gets typeahead. */
const READ_PATIENCE_MS = 1000;
/** Most programs read a key sooner than a timer can ring, so we first block in short steps. */
const BLOCKING_MS = 1;
const BLOCKING_STEP_MICROSECONDS = 50;
const LONGEST_POLL_MS = 16;

/** Escape and these Alt keys are also how longer sequences start. */
// deno-lint-ignore no-control-regex
const UNFINISHED = /^\x1b[\x1b[\]OPX^_]?$/;
// deno-lint-ignore no-control-regex
const CONTINUATION = /^[\x1b[\]OPX^_]/;
/** How long a program gets to see that no more follows. `readKeys` takes 50 ms. */
const ESCAPE_PAUSE_MS = 150;
/** The same while it has printed nothing since. Node's readline takes 500 ms. */
const SILENT_ESCAPE_PAUSE_MS = 650;

/** What is typed at. */
export interface Target {
  readonly master: Descriptor;
  readonly slave: Descriptor;
  /** Draws the output that has come, and returns when the last of it did. */
  catchUp(): number;
  modes(): InputModes;
  /** Why it can take no more, if so. */
  end(): string | undefined;
  write(data: string | Uint8Array, options: WaitOptions): Promise<void>;
}

/** Gives what to send, by the modes of that moment. */
export type Stroke = (modes: InputModes) => string | Uint8Array;

export class Typist {
  readonly #target: Target;
  readonly #calls = new Mutex();
  #isReading = true;
  /** When the program read the last key, if that may start a longer sequence. */
  #unfinishedAt: number | undefined;

  constructor(target: Target) {
    this.#target = target;
  }

  /** Sends the strokes, after those of earlier calls. */
  async send(
    action: string,
    strokes: Iterable<Stroke>,
    options: WaitOptions,
  ): Promise<void> {
    const operation = new Operation(action, options);
    await this.#calls.run(operation, async () => {
      for (const stroke of strokes) {
        await this.#untilRead(operation);
        await this.#afterEscape(stroke, operation);
        operation.check();
        this.#target.catchUp();
        const data = stroke(this.#target.modes());
        if (data.length === 0) continue;
        const end = this.#target.end();
        if (end !== undefined) {
          throw new Deno.errors.BrokenPipe(`Cannot ${action}: ${end}`);
        }
        await this.#target.write(data, options);
        const isUnfinished = typeof data === "string" && UNFINISHED.test(data);
        this.#unfinishedAt = isUnfinished ? now() : undefined;
      }
      // All is sent, so a program that does not read it fails nothing.
      await this.#untilRead(operation).catch(() => {});
    });
  }

  /** No event tells of a read. In canonical mode, half a line counts as read. */
  async #untilRead(operation: Operation): Promise<void> {
    const { master, slave } = this.#target;
    // On FreeBSD we hold no slave that could tell, so the program just gets a moment.
    if (!slave.isOpen && this.#target.end() === undefined) {
      await operation.sleep(LONGEST_POLL_MS);
    }
    const pauses = new BackOff(LONGEST_POLL_MS);
    const started = now();
    while (slave.isOpen && isReady(slave.fd, READ)) {
      const waited = now() - started;
      if (waited > READ_PATIENCE_MS) this.#isReading = false;
      if (!this.#isReading) return;
      if (waited > BLOCKING_MS) await operation.sleep(pauses.next());
      else waitForInput(master.fd, BLOCKING_STEP_MICROSECONDS);
      this.#target.catchUp();
      if (this.#unfinishedAt !== undefined) this.#unfinishedAt = now();
    }
    this.#isReading = true;
  }

  /** Keeps a key from being taken, with the Escape before it, for Alt or for a sequence. */
  async #afterEscape(stroke: Stroke, operation: Operation): Promise<void> {
    const readAt = this.#unfinishedAt;
    if (readAt === undefined) return;
    while (this.#target.end() === undefined) {
      const hasReacted = this.#target.catchUp() > readAt;
      const modes = this.#target.modes();
      // Such a program, as vim is, has asked to get Alt in another way.
      const knowsAlt = modes.modifyOtherKeys === 2;
      const next = stroke(modes);
      const mayContinue = typeof next !== "string" || CONTINUATION.test(next);
      if (knowsAlt && !mayContinue) return;
      const pause = hasReacted ? ESCAPE_PAUSE_MS : SILENT_ESCAPE_PAUSE_MS;
      const left = readAt + pause - now();
      if (left <= 0) return;
      await operation.sleep(Math.min(left, ESCAPE_PAUSE_MS));
    }
  }
}
