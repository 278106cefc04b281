// Connecting the user's terminal to a program on a pty.

import { isGoneError, unlessGone } from "../calls/errors.ts";
import { duplicate } from "../calls/fd.ts";
import { isatty } from "../calls/session.ts";
import { tcgetwinsize, type WindowSizeInit } from "../calls/window_size.ts";
import { Operation } from "../io/operation.ts";
import { OtherReaders } from "../io/other_readers.ts";
import { reopenTerminal } from "../io/syscalls.ts";
import { OpenTerminal, openTerminal, type Terminal } from "../io/terminal.ts";
import { rawMode } from "../modes/modes.ts";
import { signalListeners } from "../runtime/signals.ts";

interface Program extends Terminal {
  resize(size: WindowSizeInit): void;
}

const BUFFER_SIZE = 64 << 10;

/** The terminal on stdin, or else the controlling one. */
function openUserTerminal(): Terminal {
  if (!isatty(0)) return openTerminal();
  return new OpenTerminal(reopenTerminal(0) ?? duplicate("interact", 0));
}

async function showOutput(
  program: Program,
  user: Terminal,
  signal: AbortSignal,
): Promise<void> {
  const buffer = new Uint8Array(BUFFER_SIZE);
  for (;;) {
    const count = await program.read(buffer, { signal });
    if (count === null) return;
    // With no signal, as bytes that were read must be shown.
    await user.write(buffer.subarray(0, count));
  }
}

async function passKeys(
  user: Terminal,
  program: Program,
  signal: AbortSignal,
): Promise<void> {
  const buffer = new Uint8Array(BUFFER_SIZE);
  for (;;) {
    const count = await user.read(buffer, { signal });
    // The user's terminal has hung up, so the program's does too.
    if (count === null) return program.close();
    await program.write(buffer.subarray(0, count), { signal });
  }
}

/** `takeRest` gives the output that the program has left once it has ended. */
export async function interact(
  program: Program,
  status: Promise<Deno.CommandStatus>,
  takeRest: () => Uint8Array,
  signal: AbortSignal | undefined,
): Promise<Deno.CommandStatus> {
  const operation = new Operation("interact", { signal });
  operation.check();
  using user = openUserTerminal();
  await new OtherReaders("interact", user.fd).settle();
  const followSize = (): void => {
    if (program.fd === -1) return;
    const size = unlessGone(() => tcgetwinsize(user));
    if (size?.rows && size.columns) program.resize(size);
  };
  using _mode = rawMode(user, { onResume: followSize });
  const stopFollowing = signalListeners.listen("SIGWINCH", followSize);
  const done = new AbortController();
  const fail = (error: unknown): void => {
    const isOver = done.signal.aborted || program.fd === -1;
    if (!isOver && !isGoneError(error)) operation.cancel(error);
  };
  const copies = [
    showOutput(program, user, done.signal).catch(fail),
    passKeys(user, program, done.signal).catch(fail),
  ];
  try {
    followSize();
    await operation.until(status);
  } finally {
    stopFollowing();
    done.abort();
    await Promise.all(copies);
  }
  await user.write(takeRest()).catch((error) => {
    if (!isGoneError(error)) throw error;
  });
  return await status;
}
