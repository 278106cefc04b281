// Which terminal a descriptor leads to, and whether this process has it.

import { system } from "../../ffi/libc.ts";
import { LINUX_ONLY } from "../../ffi/system.ts";
import { traits } from "../../ffi/traits.ts";
import { queryInt } from "./fd.ts";
import { deviceName, slaveName } from "./ptys.ts";
import { isatty } from "./session.ts";

/** Whether it is this process's own terminal, which sends it signals. */
export function isControlling(fd: number): boolean {
  // Only that terminal, and any pty's master, tells us its foreground group.
  return system().tcgetpgrp(fd) !== -1 && slaveName(fd) === undefined;
}

/** Whether another job, such as the shell, has this process's terminal now. */
export function isInBackground(fd: number): boolean {
  return isControlling(fd) && system().tcgetpgrp(fd) !== system().getpgrp();
}

/** The same text for every descriptor of one terminal, `/dev/tty` and a pty's master included. */
export function terminalIdentity(fd: number): string {
  if (isControlling(fd)) return "controlling";
  const device = traits.tellsDeviceNumber
    ? queryInt(fd, LINUX_ONLY.TIOCGDEV)
    : undefined;
  if (device !== undefined) return `device ${device}`;
  // A device file can be out of reach, as in some containers.
  return slaveName(fd) ?? (deviceName(fd) || `descriptor ${fd}`);
}

/** Whether it is the controlling terminal, or the one on stdin. */
export function isProgramTerminal(fd: number): boolean {
  return isControlling(fd) || isOnStdin(fd);
}

export function isOnStdin(fd: number): boolean {
  return terminalIdentity(fd) === terminalIdentity(0) && isatty(0);
}
