// Which terminal a descriptor is, and whose.

import { system } from "../../ffi/libc.ts";
import { fromCString } from "../../ffi/memory.ts";
import { withDisposition } from "../../ffi/signals.ts";
import { traits } from "../../ffi/traits.ts";
import { checkInteger, checkObject, checkSwitches, INT_MAX } from "../check.ts";
import { callError, type Reasons } from "./errors.ts";
import { checkedCall, descriptorOf, type Fd } from "./fd.ts";

/** Room for a device's path. It covers `L_ctermid` on every platform. */
export const NAME_SIZE = 1024;

const NOT_OURS = "is not the controlling terminal of this process";

const NO_GROUP = "has no such process group in its session";

function reasons(fd: Fd): Reasons {
  return isatty(fd)
    ? { ENOTTY: NOT_OURS, EPERM: NO_GROUP, [traits.noSuchGroup]: NO_GROUP }
    : {};
}

/**
 * Whether the descriptor is an open terminal.
 *
 * @throws {TypeError} If `fd` is no descriptor at all. One that is closed gives
 * `false`.
 *
 * @example
 * ```ts
 * import { isatty } from "@ttykit/termios";
 *
 * console.log(isatty(Deno.stdout) ? "a terminal" : "redirected");
 * ```
 */
export function isatty(fd: Fd): boolean {
  const number = descriptorOf(fd);
  return system().isatty(number) === 1;
}

/**
 * The path of the terminal's device.
 *
 * @throws {TermiosError} `ENOTTY` if `fd` is no terminal, `EBADF` if it is not
 * open, and `ENODEV` if its device file is out of reach, as in some containers.
 *
 * @example
 * ```ts
 * import { isatty, ttyname } from "@ttykit/termios";
 *
 * if (isatty(0)) console.log(ttyname(0)); // "/dev/pts/3"
 * ```
 */
export function ttyname(fd: Fd): string {
  const number = descriptorOf(fd);
  const name = new Uint8Array(NAME_SIZE);
  const failure = system().ttyname_r(number, name, BigInt(name.length));
  if (failure !== 0) {
    throw callError("ttyname", "name the terminal", number, failure);
  }
  return fromCString(name);
}

/**
 * The path that opens the controlling terminal, if the process has one.
 *
 * @throws {Deno.errors.NotCapable} Without `--allow-ffi`, like every call.
 *
 * @example
 * ```ts
 * import { ctermid } from "@ttykit/termios";
 *
 * console.log(ctermid()); // "/dev/tty"
 * ```
 */
export function ctermid(): string {
  const name = new Uint8Array(NAME_SIZE);
  system().ctermid(name);
  return fromCString(name);
}

/**
 * The terminal's foreground process group.
 *
 * @throws {TermiosError} `ENOTTY` if `fd` is neither the controlling terminal
 * nor a pty's master.
 *
 * @example
 * ```ts ignore
 * import { tcgetpgrp } from "@ttykit/termios";
 *
 * console.log(tcgetpgrp(0));
 * ```
 */
export function tcgetpgrp(fd: Fd): number {
  return checkedCall(
    "tcgetpgrp",
    "get the foreground group",
    fd,
    (number) => system().tcgetpgrp(number),
    reasons(fd),
  );
}

/**
 * Gives the terminal to a process group of this session. As in C, a caller in
 * the background is stopped by SIGTTOU, and with a listener for that signal the
 * call never returns. To take the terminal back, pass `fromBackground`, which
 * ignores SIGTTOU for the call, as a shell does.
 *
 * @throws {TermiosError} `ENOTTY` if `fd` is not the controlling terminal, and
 * `EPERM` if the group is in another session. A group that does not exist gives
 * `ESRCH`, `EINVAL` or `EPERM`, by system.
 *
 * @example
 * ```ts ignore
 * import { tcgetpgrp, tcsetpgrp } from "@ttykit/termios";
 *
 * async function runInForeground(group: number, ended: Promise<unknown>) {
 *   const ours = tcgetpgrp(0); // Deno.pid only if this process leads its group
 *   tcsetpgrp(0, group);
 *   try {
 *     await ended;
 *   } finally {
 *     tcsetpgrp(0, ours, { fromBackground: true });
 *   }
 * }
 * ```
 */
export function tcsetpgrp(
  fd: Fd,
  pgid: number,
  options: { fromBackground?: boolean } = {},
): void {
  const action = "set the foreground group";
  checkInteger(action, pgid, 1, INT_MAX);
  checkSwitches(checkObject(action, options), ["fromBackground"]);
  const call = (): number =>
    checkedCall(
      "tcsetpgrp",
      action,
      fd,
      (number) => system().tcsetpgrp(number, pgid),
      reasons(fd),
    );
  if (options.fromBackground) withDisposition("SIGTTOU", "ignore", call);
  else call();
}

/**
 * The session that the terminal controls.
 *
 * @throws {TermiosError} `ENOTTY` if `fd` is not the controlling terminal. On
 * Linux a pty's master works too.
 *
 * @example
 * ```ts ignore
 * import { tcgetsid } from "@ttykit/termios";
 *
 * console.log(tcgetsid(0));
 * ```
 */
export function tcgetsid(fd: Fd): number {
  return checkedCall(
    "tcgetsid",
    "get the session",
    fd,
    (number) => system().tcgetsid(number),
    reasons(fd),
  );
}
