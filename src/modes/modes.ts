import { HOST_ABI } from "../../ffi/abi/mod.ts";
import { traits } from "../../ffi/traits.ts";
import { applyVerified } from "../calls/apply.ts";
import { tcgetattr } from "../calls/attributes.ts";
import { descriptorOf, type Fd } from "../calls/fd.ts";
import { isProgramTerminal } from "../calls/identity.ts";
import {
  checkArray,
  checkCallback,
  checkCallbacks,
  checkObject,
  checkSwitches,
  checkText,
  checkTiming,
} from "../check.ts";
import { missesExit } from "../runtime/exit_events.ts";
import { cfmakeraw } from "../termios/cf.ts";
import { TCSANOW } from "../termios/constants.ts";
import type { Termios } from "../termios/termios.ts";
import { keeper } from "./keeper.ts";
import type { Feature, HeldMode, ModeRequest } from "./shared.ts";
import { ALTERNATE_SCREEN, HIDDEN_CURSOR } from "./stack.ts";
import { waitForForeground } from "./stopping.ts";

/** How the terminal comes back when the process is killed. */
export interface RestoreOptions {
  /**
   * Restore on SIGHUP, SIGINT, SIGQUIT, SIGTERM and SIGTSTP, unless the
   * application listens for that signal. `false` leaves these signals and
   * SIGCONT alone. Default: `true`.
   */
  signals?: boolean;
  /** Start a small process that restores after SIGKILL or a crash. Default: `false`, but `true` for the user's terminal in a Worker and in the REPL. */
  guardian?: boolean;
}

/** For a program that fills the screen. What these turn on is undone whenever the terminal is restored. */
export interface ScreenOptions {
  /** Draw on the alternate screen, so that the shell's screen comes back afterwards. Default: `false`. */
  alternateScreen?: boolean;
  /** Hide the cursor. Default: `false`. */
  hideCursor?: boolean;
  /** Escape sequences of your own. Each `on` is sent with the mode, and each `off` whenever the terminal is restored. */
  escapes?: readonly { on: string; off: string }[];
  /** Called just before the terminal is lent or the job stops, so that the program can stop drawing. */
  onPause?: () => void;
  /** Called when the mode is back after `fg` or `lendTerminal`, so that the program can draw again. */
  onResume?: () => void;
}

/** Options of {@linkcode rawMode} and the other modes. */
export interface ModeOptions extends RestoreOptions, ScreenOptions {
  /** When to apply it. Default: `TCSANOW`, which keeps typeahead; `TCSAFLUSH` drops it. */
  when?: number;
  /** MIN: the bytes that a read waits for. Raw and cbreak default to 1. */
  min?: number;
  /** TIME, in tenths of a second. Raw and cbreak default to 0. */
  time?: number;
  /** Leave output processing as it was, so that `\n` still starts a new line. Default: `false`. */
  keepOutput?: boolean;
}

/** A mode that is on. Dispose of it, or call `restore`, to end it. */
export interface ModeGuard extends Disposable {
  /** The settings that the terminal had before this mode. */
  readonly previous: Termios;
  /** Ends the mode. Safe twice, out of order and after a hang-up. */
  restore(): void;
}

type Extras = Partial<
  Pick<ModeRequest, "features" | "onChange" | "takeReports">
>;

function checkEscapes(escapes: ScreenOptions["escapes"] = []): Feature[] {
  const action = "use option escapes";
  return Array.from(checkArray(action, escapes), (escape) => {
    const { on, off } = checkObject(action, escape);
    return { on: checkText(action, on), off: checkText(action, off) };
  });
}

export function checkModeOptions(action: string, options: ModeOptions): void {
  const { when = TCSANOW, escapes } = checkObject(action, options);
  checkSwitches(options, [
    "signals",
    "guardian",
    "keepOutput",
    "alternateScreen",
    "hideCursor",
  ]);
  checkTiming(action, when, HOST_ABI);
  checkEscapes(escapes);
  checkCallbacks(options, ["onPause", "onResume"]);
}

/** {@linkcode enterMode} with the parts that only this package's readers need. */
export function startMode(
  fd: Fd,
  change: (settings: Termios) => void,
  options: ModeOptions,
  { features = [], onChange, takeReports }: Extras = {},
): { mode: HeldMode; previous: Termios } {
  checkModeOptions("enter the mode", options);
  checkCallback("enter the mode", change);
  const { signals = true, when = TCSANOW } = options;
  const number = descriptorOf(fd);
  waitForForeground(number);
  const previous = tcgetattr(number);
  const guardian = options.guardian ??
    (missesExit() && isProgramTerminal(number));
  const wanted = previous.clone();
  change(wanted);
  wanted.set({ VMIN: options.min, VTIME: options.time });
  if (options.keepOutput) wanted.c_oflag = previous.c_oflag;

  const apply = (): Uint8Array => {
    const needless = when === TCSANOW &&
      previous.equals(wanted);
    return (needless ? wanted : applyVerified(number, wanted, when)).toBytes();
  };
  const screen: Feature[] = [];
  if (options.alternateScreen) screen.push(ALTERNATE_SCREEN);
  if (options.hideCursor) screen.push(HIDDEN_CURSOR);
  const { onPause, onResume } = options;
  const mode = keeper().enter({
    fd: number,
    previous: previous.toBytes(),
    apply,
    features: [...screen, ...checkEscapes(options.escapes), ...features],
    signals,
    guardian,
    onChange,
    onPause,
    onResume,
    takeReports,
  });
  return { mode, previous };
}

/**
 * Changes a terminal's settings until the guard is released or the process ends.
 *
 * @throws {TermiosError} `ENOTTY` if `fd` is no terminal, `EBADF` if it is not
 * open.
 * @throws {SettingsRefusedError} If the terminal does not take the mode.
 * Nothing has changed then.
 *
 * @example
 * ```ts ignore
 * import { enterMode } from "@ttykit/termios";
 *
 * using _mode = enterMode(0, (settings) => settings.set({ IXON: false }));
 * ```
 */
export function enterMode(
  fd: Fd,
  change: (settings: Termios) => void,
  options: ModeOptions = {},
): ModeGuard {
  const { mode, previous } = startMode(fd, change, options);
  const restore = (): void => mode.end();
  return { previous, restore, [Symbol.dispose]: restore };
}

/** `cfmakeraw`, and what it leaves on that could still change or add a byte. */
export function makeTransparent(settings: Termios): void {
  cfmakeraw(settings);
  settings.set({ IXOFF: false, VMIN: 1, VTIME: 0 });
}

/** Keys arrive at once and unechoed. Signal keys still work. */
export function makeUnbuffered(settings: Termios): void {
  settings.set({ ICANON: false, ECHO: false, VMIN: 1, VTIME: 0 });
  if (traits.extendedKeysWorkWithoutLines) settings.set({ IEXTEN: false });
}

/**
 * Raw mode: every byte passes unchanged both ways, with no echo and no signals.
 *
 * @throws {TermiosError} `ENOTTY` if `fd` is no terminal, `EBADF` if it is not
 * open.
 * @throws {SettingsRefusedError} If the terminal does not take the mode.
 * Nothing has changed then.
 *
 * @example
 * ```ts ignore
 * import { rawMode } from "@ttykit/termios";
 *
 * using _mode = rawMode(Deno.stdin, { keepOutput: true });
 * await Deno.stdin.read(new Uint8Array(1));
 * ```
 */
export function rawMode(fd: Fd = 0, options: ModeOptions = {}): ModeGuard {
  return enterMode(fd, makeTransparent, options);
}

/**
 * cbreak mode: keys arrive at once and unechoed, and Ctrl-C still interrupts.
 *
 * @throws {TermiosError} `ENOTTY` if `fd` is no terminal, `EBADF` if it is not
 * open.
 * @throws {SettingsRefusedError} If the terminal does not take the mode.
 * Nothing has changed then.
 *
 * @example
 * ```ts ignore
 * import { cbreakMode } from "@ttykit/termios";
 *
 * using _mode = cbreakMode();
 * ```
 */
export function cbreakMode(fd: Fd = 0, options: ModeOptions = {}): ModeGuard {
  return enterMode(fd, makeUnbuffered, options);
}

/**
 * Turns echo off, and leaves line editing on.
 *
 * @throws {TermiosError} `ENOTTY` if `fd` is no terminal, `EBADF` if it is not
 * open.
 * @throws {SettingsRefusedError} If the terminal does not take the mode.
 * Nothing has changed then.
 *
 * @example
 * ```ts ignore
 * import { noEchoMode } from "@ttykit/termios";
 *
 * using _mode = noEchoMode();
 * ```
 */
export function noEchoMode(fd: Fd = 0, options: ModeOptions = {}): ModeGuard {
  return enterMode(
    fd,
    (settings) => settings.set({ ECHO: false, ECHONL: false }),
    options,
  );
}
