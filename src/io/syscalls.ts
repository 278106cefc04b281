// Single system calls on a descriptor. None of them waits on a non-blocking one.

import { attempt, failed } from "../../ffi/attempt.ts";
import { system } from "../../ffi/libc.ts";
import { asBuffer, toCString } from "../../ffi/memory.ts";
import { POSIX, SYS } from "../../ffi/system.ts";
import { traits } from "../../ffi/traits.ts";
import {
  callError,
  codedError,
  type Reasons,
  TermiosError,
} from "../calls/errors.ts";
import { checkedCall, duplicate } from "../calls/fd.ts";
import { isControlling } from "../calls/identity.ts";
import { deviceName, slaveName } from "../calls/ptys.ts";
import { isatty } from "../calls/session.ts";
import { checkText } from "../check.ts";
import { signalListeners } from "../runtime/signals.ts";

export const WOULD_BLOCK = -1;
export const END = -2;

/** The most that one call moves, so that no call holds up the event loop. */
const MAX_TRANSFER = 1 << 20;

const HUNG_UP = "has hung up";

/** Reads once. Returns the count, which may be 0, or WOULD_BLOCK or END. */
export function readOnce(fd: number, buffer: Uint8Array): number {
  const size = BigInt(Math.min(buffer.length, MAX_TRANSFER));
  const read = (): number => Number(system().read(fd, asBuffer(buffer), size));
  const result = attempt(read, "EAGAIN");
  if (!failed(result)) return result;
  const { code, errno } = result;
  if (code === "EAGAIN") return WOULD_BLOCK;
  // How a closed pty and an unplugged device answer.
  if (code === "EIO" || code === "ENXIO" || code === "ENODEV") return END;
  throw callError("read", "read", fd, errno);
}

/** Writes once. Returns the count, or WOULD_BLOCK. */
export function writeOnce(fd: number, bytes: Uint8Array): number {
  const size = BigInt(Math.min(bytes.length, MAX_TRANSFER));
  const write = (): number => Number(system().write(fd, asBuffer(bytes), size));
  const result = attempt(write, "EAGAIN");
  if (!failed(result)) return result === 0 ? WOULD_BLOCK : result;
  if (result.code === "EAGAIN") return WOULD_BLOCK;
  throw callError("write", "write", fd, result.errno, {
    EIO: HUNG_UP,
    [traits.writeAfterHangUp]: HUNG_UP,
  });
}

/** Never repeated after EINTR: the number may be someone else's by then. */
export function closeAll(...fds: number[]): void {
  for (const fd of fds) system().close(fd);
}

/** Throws EMFILE unless `count` more descriptors can be opened. `fd` is any that is open. */
export function checkSpareDescriptors(
  action: string,
  fd: number,
  count: number,
): void {
  const copies: number[] = [];
  try {
    while (copies.length < count) copies.push(duplicate(action, fd));
  } finally {
    closeAll(...copies);
  }
}

/** Call it before the first signal listener. Deno panics if it lacks descriptors for that. */
export function checkRoomForSignals(): void {
  if (signalListeners.isSetUp) return;
  const first = openPipe();
  closeAll(...first, ...closeOnError(first, openPipe));
}

/** Runs `work`, and closes the descriptors if it throws. */
export function closeOnError<T>(fds: number[], work: () => T): T {
  try {
    return work();
  } catch (error) {
    closeAll(...fds);
    throw error;
  }
}

function setFlags(fd: number, command: number, flags: number): void {
  const set = (): number => system().fcntl(fd, command, flags);
  checkedCall("fcntl", "set up a descriptor", fd, set);
}

export function setCloseOnExec(fd: number): void {
  setFlags(fd, POSIX.F_SETFD, POSIX.FD_CLOEXEC);
}

/** Only for a descriptor that this package opened: the flag is shared with every copy. */
export function setNonBlocking(fd: number): void {
  setFlags(fd, POSIX.F_SETFL, SYS.O_NONBLOCK);
}

/** The same holds for this. */
export function setBlocking(fd: number): void {
  setFlags(fd, POSIX.F_SETFL, 0);
}

/** A blocking pipe that children do not inherit. */
export function openPipe(): [read: number, write: number] {
  const { pipe, pipe2 } = system();
  const fds = new Int32Array(2);
  const result = attempt(() =>
    pipe2 === null ? pipe(fds) : pipe2(fds, SYS.O_CLOEXEC)
  );
  if (failed(result)) {
    throw callError("pipe", "create a pipe", "this process", result.errno);
  }
  if (pipe2 === null) fds.forEach(setCloseOnExec);
  return [fds[0], fds[1]];
}

const OPEN_REASONS: Reasons = {
  EACCES:
    "is not readable and writable for this user; join the group that owns it, which `ls -l` shows, and log in again",
  EISDIR: "is a directory, not a terminal",
};

/** Opens a terminal without waiting for carrier, and without making it the controlling one. */
export function openDevice(
  path: string,
  reasons: Reasons = {},
  access: number = POSIX.O_RDWR,
): number {
  const name = toCString(checkText("open terminal", path));
  const flags = access | SYS.O_NOCTTY | SYS.O_NONBLOCK | SYS.O_CLOEXEC;
  const fd = attempt(() => system().open(name, flags));
  if (failed(fd)) {
    const absent: Reasons = path === "/dev/tty"
      ? {
        ENXIO:
          "is not there, as this process has no controlling terminal; start it from one (ssh -t, docker run -it), or take the input another way",
      }
      : {};
    throw callError("open", "open terminal", path, fd.errno, {
      ...OPEN_REASONS,
      ...absent,
      ...reasons,
    });
  }
  if (isatty(fd)) return fd;
  closeAll(fd);
  throw codedError(
    "isatty",
    "ENOTTY",
    `Cannot open terminal: ${path} ${reasons.ENOTTY ?? "is not a terminal"}`,
  );
}

/** Opens the same terminal anew, which gives flags that nobody shares. `undefined` where that cannot be done. */
export function reopenTerminal(fd: number): number | undefined {
  if (!isatty(fd) || slaveName(fd) !== undefined) return undefined;
  const paths = [deviceName(fd)];
  // After su, the device belongs to another user, but this path to it is open to all.
  if (isControlling(fd)) paths.push("/dev/tty");
  for (const path of paths) {
    try {
      return openDevice(path);
    } catch (error) {
      if (!(error instanceof TermiosError)) throw error;
    }
  }
  return undefined;
}
