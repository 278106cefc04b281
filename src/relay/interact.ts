// Connecting the user's terminal to a program on a pty.

import { isGoneError, unlessGone } from "../calls/errors.ts";
import { tcgetwinsize, type WindowSizeInit } from "../calls/window_size.ts";
import { ENDED, type Input, NOT_NOW } from "../input/input.ts";
import type { Reader } from "../input/readers.ts";
import { CHUNK_SIZE } from "../io/channel.ts";
import { Operation, type WaitOptions } from "../io/operation.ts";
import { OtherReaders } from "../input/other_readers.ts";
import type { OpenTerminal } from "../terminal/terminal.ts";
import { keeper } from "../modes/keeper.ts";
import { type ModeGuard, rawMode } from "../modes/modes.ts";
import type { Loan } from "../modes/shared.ts";
import { now } from "../runtime/event_loop.ts";
import { signalListeners } from "../runtime/signals.ts";
import { DetachKey, type Split } from "./detach_key.ts";

interface Program extends OpenTerminal {
  readonly input: Input & { takeRest(): void };
  passOn(bytes: Uint8Array, options?: WaitOptions): Promise<void>;
  resize(size: WindowSizeInit): void;
}

const BUFFER_SIZE = 64 << 10;
/** How far we read past keys that the program has not taken, to find the detach key. */
const MOST_UNSENT = 1 << 20;

const DETACHED = Symbol("detached");

class Interaction {
  readonly #program: Program;
  readonly #user: OpenTerminal;
  readonly #reader: Reader;
  readonly #operation: Operation;
  readonly #detachKey: DetachKey | undefined;
  readonly #done = new AbortController();
  /** Keys that came before the detach key stay the program's. */
  readonly #dropKeys = new AbortController();
  #unsent = 0;
  #loan: Loan | undefined;
  #mode: ModeGuard | undefined;

  constructor(
    program: Program,
    user: OpenTerminal,
    reader: Reader,
    operation: Operation,
    detachByte: number | undefined,
  ) {
    this.#program = program;
    this.#user = user;
    this.#reader = reader;
    this.#operation = operation;
    if (detachByte !== undefined) this.#detachKey = new DetachKey(detachByte);
  }

  /** Resolves to whether the program has ended. */
  async run(exit: Promise<unknown>): Promise<boolean> {
    const stopFollowing = signalListeners.listen("SIGWINCH", this.#followSize);
    // The keys first, so that no output is drawn on a screen that is about to be left.
    const copies = [this.#passKeys(), this.#showOutput()]
      .map((copy) => copy.catch(this.#fail));
    let isDetached = false;
    try {
      this.#followSize();
      await this.#operation.until(exit);
    } catch (error) {
      isDetached = error === DETACHED;
      if (!isDetached) throw error;
    } finally {
      stopFollowing();
      this.#done.abort();
      if (!isDetached) this.#dropKeys.abort();
      await Promise.all(copies);
    }
    if (!isDetached) await this.#showRest();
    return !isDetached;
  }

  readonly #fail = (error: unknown): void => {
    const isOver = this.#done.signal.aborted || this.#program.fd === -1;
    if (!isOver && !isGoneError(error)) this.#operation.cancel(error);
  };

  async giveBack(): Promise<void> {
    await this.#loan?.ready;
    try {
      this.#mode?.restore();
    } finally {
      this.#loan?.takeBack();
    }
  }

  readonly #followSize = (): void => {
    if (this.#program.fd === -1) return;
    const size = unlessGone(() => tcgetwinsize(this.#user));
    if (size?.rows && size.columns) this.#program.resize(size);
  };

  /** Waits for an older prompt to end, and then puts the program's own modes aside. */
  async #takeTerminal(operation: Operation): Promise<void> {
    const { fd, input } = this.#user;
    await input.until(this.#reader, operation, {
      take: () => true,
      bringIn: () => NOT_NOW,
    });
    this.#loan = keeper().handOver(fd);
    this.#mode = rawMode(fd, { onResume: this.#followSize });
  }

  async #passKeys(): Promise<void> {
    const operation = new Operation("interact", { signal: this.#done.signal });
    await this.#takeTerminal(operation);
    try {
      for (;;) {
        const { keys, after } = await this.#nextKeys(operation);
        if (after !== undefined) this.#operation.cancel(DETACHED);
        await this.#send(keys, operation);
        if (after !== undefined) return;
      }
    } catch (error) {
      if (error !== ENDED) throw error;
      // The user's terminal has hung up, so the program's does too.
      this.#program.close();
    }
  }

  #nextKeys(operation: Operation): Promise<Split> {
    const { input, input: { unread } } = this.#user;
    const key = this.#detachKey;
    const deadline = now() + (key?.patience ?? Infinity);
    const take = (isSilent: boolean): Split | undefined => {
      if (unread.length === 0) return isSilent ? key?.flush() : undefined;
      const keys = unread.take(unread.length);
      const split: Split = key?.push(keys) ?? { keys };
      if (split.after !== undefined) unread.unshift(split.after);
      return split;
    };
    const bringIn = (): number => input.fillSoon(CHUNK_SIZE);
    const patience = (): number => deadline - now();
    return input.until(this.#reader, operation, { take, bringIn, patience });
  }

  async #send(keys: Uint8Array, operation: Operation): Promise<void> {
    this.#unsent += keys.length;
    const sent = this.#program.passOn(keys, { signal: this.#dropKeys.signal })
      .catch(this.#fail)
      .finally(() => {
        this.#unsent -= keys.length;
      });
    const mayReadOn = this.#detachKey !== undefined &&
      this.#unsent <= MOST_UNSENT;
    if (!mayReadOn) await operation.until(sent);
  }

  async #showOutput(): Promise<void> {
    const { signal } = this.#done;
    const buffer = new Uint8Array(BUFFER_SIZE);
    for (;;) {
      const count = await this.#program.read(buffer, { signal });
      if (count === null) return;
      // With no signal, as bytes that were read must be shown.
      await this.#user.write(buffer.subarray(0, count));
    }
  }

  /** A job that the program has left may never stop printing, so this does not wait for the end. */
  async #showRest(): Promise<void> {
    const { input, input: { unread } } = this.#program;
    input.takeRest();
    await this.#user.write(unread.take(unread.length)).catch((error) => {
      if (!isGoneError(error)) throw error;
    });
  }
}

/** `user` has joined its terminal's readers. Resolves to true after `exit`, and to false for the detach key. */
export async function interact(
  program: Program,
  user: OpenTerminal,
  reader: Reader,
  exit: Promise<unknown>,
  operation: Operation,
  detachByte: number | undefined,
): Promise<boolean> {
  await new OtherReaders("interact", user.fd).settle();
  operation.check();
  const interaction = new Interaction(
    program,
    user,
    reader,
    operation,
    detachByte,
  );
  try {
    return await interaction.run(exit);
  } finally {
    await interaction.giveBack();
  }
}
