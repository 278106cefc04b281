// Connecting the user's terminal to a program on a pty.

import { isGoneError, unlessGone } from "../calls/errors.ts";
import { tcgetwinsize, type WindowSizeInit } from "../calls/window_size.ts";
import { CHUNK_SIZE } from "../io/channel.ts";
import { Operation } from "../io/operation.ts";
import { OtherReaders } from "../io/other_readers.ts";
import type { OpenTerminal } from "../io/terminal.ts";
import { keeper } from "../modes/keeper.ts";
import { type ModeGuard, rawMode } from "../modes/modes.ts";
import type { Loan } from "../modes/shared.ts";
import { signalListeners } from "../runtime/signals.ts";
import type { ProgramOutput } from "./output.ts";

interface Program extends OpenTerminal {
  readonly input: ProgramOutput;
  resize(size: WindowSizeInit): void;
}

const BUFFER_SIZE = 64 << 10;

class Interaction {
  readonly #program: Program;
  readonly #user: OpenTerminal;
  readonly #done = new AbortController();
  #loan: Loan | undefined;
  #mode: ModeGuard | undefined;

  constructor(program: Program, user: OpenTerminal) {
    this.#program = program;
    this.#user = user;
  }

  async run(exit: Promise<unknown>, operation: Operation): Promise<void> {
    const stopFollowing = signalListeners.listen("SIGWINCH", this.#followSize);
    const fail = (error: unknown): void => {
      const isOver = this.#done.signal.aborted || this.#program.fd === -1;
      if (!isOver && !isGoneError(error)) operation.cancel(error);
    };
    // The keys first, so that no output is drawn on a screen that is about to be left.
    const copies = [
      this.#passKeys().catch(fail),
      this.#showOutput().catch(fail),
    ];
    try {
      this.#followSize();
      await operation.until(exit);
    } finally {
      stopFollowing();
      this.#done.abort();
      await Promise.all(copies);
    }
    await this.#showRest();
  }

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
    const { fd, input: { readers, reader } } = this.#user;
    while (!readers.hasInput(reader)) {
      await operation.wait(readers.subscribe);
      operation.check();
    }
    this.#loan = keeper().handOver?.(fd) ?? { takeBack: keeper().lend() };
    this.#mode = rawMode(fd, { onResume: this.#followSize });
  }

  async #passKeys(): Promise<void> {
    const { signal } = this.#done;
    const operation = new Operation("interact", { signal });
    await this.#takeTerminal(operation);
    const { input } = this.#user;
    const { unread } = input;
    for (;;) {
      operation.check();
      if (unread.length > 0 && input.mayRead()) {
        await this.#program.write(unread.take(unread.length), { signal });
        continue;
      }
      const outcome = await input.more(CHUNK_SIZE, operation);
      // The user's terminal has hung up, so the program's does too.
      if (outcome === "end") return this.#program.close();
    }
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

/** `user` has joined its terminal's readers. It resolves after `exit`. */
export async function interact(
  program: Program,
  user: OpenTerminal,
  exit: Promise<unknown>,
  operation: Operation,
): Promise<void> {
  await new OtherReaders("interact", user.fd).settle();
  operation.check();
  const interaction = new Interaction(program, user);
  try {
    await interaction.run(exit, operation);
  } finally {
    await interaction.giveBack();
  }
}
