import { attempt, failed } from "../../ffi/attempt.ts";
import { system } from "../../ffi/libc.ts";
import { POSIX, SYS } from "../../ffi/system.ts";
import { traits } from "../../ffi/traits.ts";
import { applySettings } from "../calls/apply.ts";
import { tcgetattr, tcsetattr } from "../calls/attributes.ts";
import { callError, codedError } from "../calls/errors.ts";
import { checkedCall } from "../calls/fd.ts";
import { slaveName } from "../calls/ptys.ts";
import { tcsetwinsize, type WindowSizeInit } from "../calls/window_size.ts";
import { checkObject } from "../check.ts";
import {
  closeOnError,
  openDevice,
  setCloseOnExec,
  setNonBlocking,
} from "../io/syscalls.ts";
import { findUserTerminal, sizeOf } from "../relay/user.ts";
import { OpenTerminal, type Terminal } from "../terminal/terminal.ts";
import { TCSANOW } from "../termios/constants.ts";
import type { Termios } from "../termios/termios.ts";
import { Master } from "./master.ts";

/** Options of {@linkcode openPty}. */
export interface PtyOptions {
  /** The pty's settings. Default: the system's, as in `Termios.sane()`, with `IUTF8` on. */
  settings?: Termios;
  /** Its size. `"inherit"` is that of the user's window, if there is one. Default: 24 rows of 80 columns. */
  size?: WindowSizeInit | "inherit";
}

/** Both ends of a pty. Disposing of it closes them. */
export interface Pty extends Disposable {
  /** The end that a terminal emulator holds: write keys to it, and read the screen's bytes. */
  readonly master: Terminal;
  /** The end that a program takes for its terminal. */
  readonly slave: Terminal;
  /** The slave's path. */
  readonly name: string;
}

/** Without this, erasing a character of several bytes removes only the last. */
function assumeUtf8(slave: number): void {
  const settings = tcgetattr(slave);
  if (!settings.has("IUTF8")) return;
  tcsetattr(slave, TCSANOW, settings.set({ IUTF8: true }));
}

const DEFAULT_SIZE = { rows: 24, columns: 80 };

function inheritedSize(): WindowSizeInit {
  using user = findUserTerminal("inherit the size");
  return (user && sizeOf(user.fd)) ?? DEFAULT_SIZE;
}

/** Two non-blocking descriptors that children do not inherit. */
export interface Pair {
  readonly master: number;
  readonly slave: number;
  readonly name: string;
}

export function openPair(options: PtyOptions): Pair {
  const action = "open a pty";
  const { settings, size = DEFAULT_SIZE } = checkObject(
    action,
    options,
  );
  const libc = system();
  let flags = POSIX.O_RDWR | SYS.O_NOCTTY;
  if (traits.openptTakesFlags) flags |= SYS.O_CLOEXEC | SYS.O_NONBLOCK;
  const master = attempt(() => libc.posix_openpt(flags));
  if (failed(master)) {
    throw callError("posix_openpt", action, "the system", master.errno, {
      [traits.noPtyLeft]: "has none left",
    });
  }
  const opened = [master];
  return closeOnError(opened, () => {
    if (!traits.openptTakesFlags) setCloseOnExec(master);
    checkedCall("grantpt", action, master, libc.grantpt);
    checkedCall("unlockpt", action, master, libc.unlockpt);
    const name = slaveName(master);
    if (name === undefined) {
      throw codedError(
        "ptsname",
        "ENOTTY",
        `Cannot ${action}: its slave has no name`,
      );
    }
    const slave = openDevice(name);
    opened.push(slave);
    // On macOS a master is a terminal only once its slave is open.
    if (!traits.openptTakesFlags) setNonBlocking(master);
    if (settings === undefined) assumeUtf8(slave);
    else applySettings(slave, settings);
    tcsetwinsize(slave, size === "inherit" ? inheritedSize() : size);
    return { master, slave, name };
  });
}

/**
 * Creates a pseudo-terminal. Neither end becomes the controlling terminal.
 *
 * @throws {TermiosError} `EMFILE` if the process is out of descriptors, or
 * another code if the system has no pty left.
 * @throws {SettingsRefusedError} If a pty cannot have the `settings`.
 *
 * @example
 * ```ts
 * import { openPty } from "@ttykit/termios/pty";
 *
 * using pty = openPty();
 * await pty.master.write("hello\r");
 * console.log(await pty.slave.read(new Uint8Array(80))); // 6: "hello\n"
 * ```
 */
export function openPty(options: PtyOptions = {}): Pty {
  const pair = openPair(options);
  const master = new Master(pair.master);
  const slave = new OpenTerminal(pair.slave);
  return {
    master,
    slave,
    name: pair.name,
    [Symbol.dispose](): void {
      // The master first: on the BSDs, closing a slave waits for its output to be read.
      master.close();
      slave.close();
    },
  };
}
