// Telling ptys from other terminals.
import { attempt, failed } from "../../ffi/attempt.ts";
import { system } from "../../ffi/libc.ts";
import { copyCString, fromCString, toCString } from "../../ffi/memory.ts";
import { DARWIN_ONLY, POSIX, SYS } from "../../ffi/system.ts";
import { traits } from "../../ffi/traits.ts";
import { NAME_SIZE } from "./session.ts";

/** The path of a pty's slave, or `undefined` if the descriptor is no master. */
export function slaveName(fd: number): string | undefined {
  const { ptsname, ptsname_r } = system();
  if (ptsname_r !== null) {
    const name = new Uint8Array(NAME_SIZE);
    return ptsname_r(fd, name, BigInt(name.length)) === 0
      ? fromCString(name)
      : undefined;
  }
  const name = ptsname(fd);
  return name === null ? undefined : fromCString(copyCString(name));
}

/** Empty where it is not known. */
export function deviceName(fd: number): string {
  const name = new Uint8Array(NAME_SIZE);
  const { fcntlBuffer, isatty, ttyname_r } = system();
  const isNamed = traits.ttynameSearchesDev && isatty(fd) === 1 &&
    fcntlBuffer(fd, DARWIN_ONLY.F_GETPATH, name) !== -1;
  if (isNamed) return fromCString(name);
  const failure = ttyname_r(fd, name, BigInt(name.length));
  return failure === 0 ? fromCString(name) : "";
}

/** Whether it is either end of a pty. */
export function isPty(fd: number): boolean {
  if (slaveName(fd) !== undefined) return true;
  const name = deviceName(fd);
  return name.includes("/pts/") || traits.otherPtyNames?.test(name) === true;
}

/** Runs `work` on a master's slave, where that can be opened. Any other descriptor is passed on as it is. */
export function throughSlave(fd: number, work: (fd: number) => void): void {
  const name = slaveName(fd);
  if (name === undefined) return work(fd);
  const flags = POSIX.O_RDWR | SYS.O_NOCTTY | SYS.O_NONBLOCK | SYS.O_CLOEXEC;
  const slave = attempt(() => system().open(toCString(name), flags));
  if (failed(slave)) return work(fd);
  try {
    work(slave);
  } finally {
    system().close(slave);
  }
}
