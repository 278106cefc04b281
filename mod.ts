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

export * from "./src/calls/mod.ts";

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
