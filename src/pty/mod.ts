/**
 * Pseudo-terminals: run any program as if a person were at its terminal.
 *
 * @example
 * ```ts
 * import { spawnPty } from "@ttykit/termios/pty";
 *
 * await using shell = spawnPty("sh");
 * await shell.write("tty; exit\r");
 * console.log(await new Response(shell.readable).text());
 * ```
 *
 * @module
 */

export {
  END_OF_INPUT,
  type ExpectResult,
  type Pattern,
} from "../input/matchers.ts";
export type { CommandOptions } from "../process/command.ts";
export { openPty, type Pty, type PtyOptions } from "./pair.ts";
export { type PtyProcess, spawnPty, type SpawnPtyOptions } from "./process.ts";
