// Readers of the program's terminal that cannot join its list. A read of Deno's cannot
// be stopped, and would take the next input, so we refuse to read beside it.

import { attempt, failed } from "../../ffi/attempt.ts";
import { system } from "../../ffi/libc.ts";
import { POSIX, SYS } from "../../ffi/system.ts";
import { traits } from "../../ffi/traits.ts";
import { codedError } from "../calls/errors.ts";
import { isInBackground } from "../calls/identity.ts";
import { delay, now } from "../runtime/event_loop.ts";
import { isBlocking } from "../io/channel.ts";
import { closeAll } from "../io/syscalls.ts";

/** A read that was just started takes a moment to reach the kernel. So we poll for this long. */
const LAST_POLL_MS = 256;
const FIRST_POLL_MS = 2;

const NO_BYTES = new Uint8Array(1).subarray(0, 0);

function emptyReadFails(fd: number): boolean {
  const result = attempt(() => Number(system().read(fd, NO_BYTES, 0n)));
  return failed(result) && result.code === "EAGAIN";
}

/** In a sandbox that only imitates the kernel, such a read may fail on any terminal. */
function emptyReadAlwaysFails(): boolean {
  const flags = POSIX.O_RDWR | SYS.O_NOCTTY | SYS.O_NONBLOCK | SYS.O_CLOEXEC;
  const unused = system().posix_openpt(flags);
  if (unused === -1) return false;
  const fails = emptyReadFails(unused);
  closeAll(unused);
  return fails;
}

/** Whether some blocking read is waiting on the terminal, where the system tells. */
export function hasWaitingRead(fd: number): boolean {
  if (!traits.emptyReadShowsOtherReader || isInBackground(fd)) return false;
  return !isBlocking(fd) && emptyReadFails(fd) && !emptyReadAlwaysFails();
}

export class OtherReaders {
  readonly #action: string;
  readonly #fd: number;
  readonly #start = now();

  /** Throws EBUSY if a read is waiting on the terminal. */
  constructor(action: string, fd: number) {
    this.#action = action;
    this.#fd = fd;
    this.check();
  }

  /** Checks for a read that was only starting. Returns the milliseconds until the next poll. */
  poll(): number {
    const elapsed = now() - this.#start;
    if (elapsed > LAST_POLL_MS) return Infinity;
    this.check();
    return Math.max(elapsed, FIRST_POLL_MS);
  }

  /** Resolves once a read that was only starting has had its moment. */
  async settle(): Promise<void> {
    await delay(FIRST_POLL_MS);
    this.poll();
  }

  /** Throws EBUSY if a read is waiting on the terminal. */
  check(): void {
    if (!hasWaitingRead(this.#fd)) return;
    throw codedError(
      "read",
      "EBUSY",
      `Cannot ${this.#action}: another read is waiting on the terminal, and would take what is typed. ` +
        "It may be Deno.stdin.read, a pipe from Deno.stdin.readable, a read of Node's or another program. " +
        "Deno cannot cancel one, so read lines from openTerminal() or with node:readline, in place of Deno.stdin",
    );
  }
}
