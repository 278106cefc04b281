/**
 * Drive a terminal program by what it shows. This is the only entry point with a
 * dependency: the emulator `@xterm/headless`.
 *
 * @example
 * ```ts
 * import { spawnScreen } from "@ttykit/termios/screen";
 *
 * await using program = spawnScreen("printf", { args: ["hello\\rj"] });
 * console.log((await program.waitFor("jello")).cursor);
 * ```
 *
 * @module
 */

export { type ScreenProcess, spawnScreen } from "./process.ts";
export type { Cell, Color, Screen } from "./screen.ts";
