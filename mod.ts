/**
 * Terminals for Deno: keys, passwords, every terminal setting, ptys and serial
 * ports. It calls libc, so it has no native binary, and needs only `--allow-ffi`.
 * It has run on Linux, and is written for macOS and the BSDs too.
 *
 * Read keys, and get the terminal back when the program exits, throws or is interrupted:
 *
 * ```ts ignore
 * import { readKeys, readPassword } from "@ttykit/termios";
 *
 * const password = await readPassword();
 * for await (const event of readKeys({ signalKeys: true })) {
 *   if (event.type !== "key") continue;
 *   if (event.key === "Escape") break;
 *   console.log(event.key); // "a", "ArrowUp", "F5" …
 * }
 * ```
 *
 * Change any setting for a while, as in C or by name:
 *
 * ```ts ignore
 * import { ECHO, enterMode } from "@ttykit/termios";
 *
 * using _mode = enterMode(Deno.stdin, (settings) => {
 *   settings.c_lflag &= ~ECHO;
 *   settings.set({ VINTR: "^G" });
 * });
 * ```
 *
 * Drive a program on a pty:
 *
 * ```ts
 * import { spawnPty } from "@ttykit/termios/pty";
 *
 * await using shell = spawnPty("sh");
 * await shell.write("echo $((6 * 7))\r");
 * await shell.readUntil("42");
 * ```
 *
 * | Entry point | Has |
 * | --- | --- |
 * | `@ttykit/termios` | The next three, the modes, and `openTerminal` |
 * | `/calls` | `Termios`, the constants and the C calls |
 * | `/keys` | Keys, passwords and queries |
 * | `/discipline` | Echo and line editing with no kernel |
 * | `/pty`, `/serial` | Programs on a pty, and serial ports |
 * | `/screen` | A program on a pty, driven by its screen |
 * | `/node-pty`, `/serialport` | Stand-ins for those npm packages' addons |
 * | `/register` | Gives those stand-ins to every npm package |
 * | `/stty`, `/cli` | stty as a library, and as a command |
 * | `/ffi` | libc's functions with no checks |
 *
 * A narrow entry point starts faster. The manual is in the package's `docs` folder.
 *
 * @module
 */

export * from "./src/calls/mod.ts";

export {
  END_OF_INPUT,
  type ExpectResult,
  type Pattern,
} from "./src/input/matchers.ts";
export type { WaitOptions } from "./src/io/operation.ts";
export type { ReadUntilOptions } from "./src/input/waits.ts";
export { openTerminal, type Terminal } from "./src/terminal/terminal.ts";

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
