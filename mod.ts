/**
 * The POSIX terminal interface for Deno, over libc. It needs `--allow-ffi`.
 *
 * Read keys, and get the terminal back however the program ends:
 *
 * ```ts ignore
 * import { readKeys } from "@ttykit/termios";
 *
 * for await (const event of readKeys()) {
 *   if (event.type !== "key") continue;
 *   if (event.ctrlKey && event.key === "c") break;
 *   console.log(event.key); // "a", "ArrowUp", "F5" …
 * }
 * ```
 *
 * Or work on the settings, as in C or by name:
 *
 * ```ts ignore
 * import { ECHO, tcgetattr, TCSANOW, tcsetattr } from "@ttykit/termios";
 *
 * const settings = tcgetattr(Deno.stdin);
 * settings.c_lflag &= ~ECHO;
 * settings.set({ VINTR: "^G" });
 * tcsetattr(Deno.stdin, TCSANOW, settings);
 * ```
 *
 * Ptys, serial ports and stty are in `./pty`, `./serial` and `./stty`.
 *
 * @module
 */

export {
  type Abi,
  ABIS,
  type FieldLayout,
  type Platform,
} from "./ffi/abi/mod.ts";
export { type ApplyOptions, applySettings } from "./src/calls/apply.ts";
export { tcgetattr, tcsetattr } from "./src/calls/attributes.ts";
export * from "./src/termios/cf.ts";
export * from "./src/termios/constants.ts";
export {
  type ErrorCode,
  SettingsRefusedError,
  TermiosError,
} from "./src/calls/errors.ts";
export type { Fd } from "./src/calls/fd.ts";
export type { TermiosJSON } from "./src/termios/json.ts";
export * from "./src/calls/line_control.ts";
export type * from "./src/termios/names.ts";
export {
  ctermid,
  isatty,
  tcgetpgrp,
  tcgetsid,
  tcsetpgrp,
  ttyname,
} from "./src/calls/session.ts";
export { type Difference, Termios } from "./src/termios/termios.ts";
export * from "./src/calls/window_size.ts";

export {
  END_OF_INPUT,
  type ExpectResult,
  type Pattern,
} from "./src/io/matchers.ts";
export type { WaitOptions } from "./src/io/operation.ts";
export type { ReadUntilOptions } from "./src/io/read_until.ts";
export {
  type DefaultTimeoutOption,
  openTerminal,
  type Terminal,
} from "./src/io/terminal.ts";

export { lendTerminal, suspend } from "./src/modes/job_control.ts";
export {
  cbreakMode,
  enterMode,
  type ModeGuard,
  type ModeOptions,
  noEchoMode,
  rawMode,
  type RestoreOptions,
  type ScreenOptions,
} from "./src/modes/modes.ts";

export * from "./src/discipline/mod.ts";
export * from "./src/keys/mod.ts";
