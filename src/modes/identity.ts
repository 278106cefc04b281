// Which terminal a descriptor leads to, and whether this process has it.

import { system } from "../../ffi/libc.ts";
import { LINUX_ONLY } from "../../ffi/system.ts";
import { traits } from "../../ffi/traits.ts";
import { queryInt } from "../calls/fd.ts";
import { tcdrain } from "../calls/line_control.ts";
import { slaveName } from "../calls/ptys.ts";
import { ttyname } from "../calls/session.ts";
import { stopWithRunners } from "../runtime/launcher.ts";

/** Whether it is this process's own terminal, which sends it signals. */
export function isControlling(fd: number): boolean {
  const session = system().tcgetsid(fd);
  return session !== -1 && session === system().getsid(0);
}

/** Whether another job, such as the shell, has this process's terminal now. */
export function isInBackground(fd: number): boolean {
  return isControlling(fd) && system().tcgetpgrp(fd) !== system().getpgrp();
}

/** The same text for every descriptor of one terminal, `/dev/tty` and a pty's master included. */
export function terminalIdentity(fd: number): string {
  const device = traits.tellsDeviceNumber
    ? queryInt(fd, LINUX_ONLY.TIOCGDEV)
    : undefined;
  if (device !== undefined) return `device ${device}`;
  if (isControlling(fd)) return "controlling";
  try {
    return slaveName(fd) ?? ttyname(fd);
  } catch {
    // Its device file is out of reach, as in some containers.
    return `descriptor ${fd}`;
  }
}

/** Stops a job that is in the background until `fg`. Until then the terminal has the shell's own settings. */
export function waitForForeground(fd: number): void {
  if (isInBackground(fd)) stopWithRunners(() => tcdrain(fd));
}
