// Keeping a port to ourselves. flock binds programs that ask, root's too;
// TIOCEXCL binds every program but root's. A pty gets only flock, because its
// TIOCEXCL would outlive a holder that is killed.

import { attempt, failed } from "../../ffi/attempt.ts";
import { system } from "../../ffi/libc.ts";
import { POSIX, SYS } from "../../ffi/system.ts";
import { codedError } from "../calls/errors.ts";
import { control } from "../calls/fd.ts";
import { isPty } from "../calls/ptys.ts";

export const BUSY =
  "is in use; close the program that holds it, which `fuser` or `lsof` can name";

/** False where this system has no flock for devices. */
function tryFlock(fd: number, path: string, kind: number): boolean {
  const result = attempt(() => system().flock(fd, kind | POSIX.LOCK_NB));
  if (!failed(result)) return true;
  if (result.code !== "EAGAIN") return false;
  throw codedError("flock", "EBUSY", `Cannot open terminal: ${path} ${BUSY}`);
}

/** Takes the quick lock. Call the result to complete it. */
export function lock(fd: number, path: string): () => void {
  const locked = tryFlock(fd, path, POSIX.LOCK_EX);
  return () => {
    if (!locked || !isPty(fd)) control("lock the port", fd, SYS.TIOCEXCL, null);
  };
}

/** Refuses on a pty those whom TIOCEXCL refuses on a real port. */
export function checkNotLocked(fd: number, path: string): void {
  if (system().geteuid() === 0 || !isPty(fd)) return;
  if (tryFlock(fd, path, POSIX.LOCK_SH)) system().flock(fd, POSIX.LOCK_UN);
}

/** Closing is not enough: TIOCEXCL lasts while anyone has the port, or its pty, open. */
export function unlock(fd: number): void {
  system().ioctl(fd, BigInt(SYS.TIOCNXCL), null);
  system().flock(fd, POSIX.LOCK_UN);
}
