// The user's terminal, and whether stdout leads to it.

import { system } from "../../ffi/libc.ts";
import { POSIX } from "../../ffi/system.ts";
import { hasCode, unlessGone } from "../calls/errors.ts";
import { terminalIdentity } from "../calls/identity.ts";
import { isatty } from "../calls/session.ts";
import { tcgetwinsize, type WindowSizeInit } from "../calls/window_size.ts";
import { type OpenTerminal, openUserTerminal } from "../terminal/terminal.ts";

/** Opens it, if there is one. */
export function findUserTerminal(action: string): OpenTerminal | undefined {
  try {
    return openUserTerminal(action);
  } catch (error) {
    if (!hasCode(error, "ENXIO", "ENOENT", "ENODEV")) throw error;
    return undefined;
  }
}

/** Where stdout leads. A pipe is taken to end at the user's terminal, as that of `| tee log` does. */
export type Destination = "terminal" | "pipe" | "elsewhere";

/** The size of a terminal's window, if it has one. */
export function sizeOf(fd: number): WindowSizeInit | undefined {
  const size = isatty(fd) ? unlessGone(() => tcgetwinsize(fd)) : undefined;
  return size?.rows && size.columns ? size : undefined;
}

export function destinationOf(user: number): Destination {
  if (!isatty(user)) return "elsewhere";
  if (!isatty(1)) {
    const canSeek = system().lseek(1, 0n, POSIX.SEEK_CUR) !== -1n;
    return canSeek ? "elsewhere" : "pipe";
  }
  const isSame = terminalIdentity(1) === terminalIdentity(user);
  return isSame ? "terminal" : "elsewhere";
}
