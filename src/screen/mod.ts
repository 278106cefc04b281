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

import { system } from "../../ffi/libc.ts";

export { type ScreenProcess, spawnScreen } from "./process.ts";
export type { Cell, Color, Screen } from "./screen.ts";

// Deno's resource sanitizer would blame the test that opened libc.
if (Deno.permissions.querySync({ name: "ffi" }).state === "granted") {
  try {
    system();
  } catch {
    // The first call throws it again, where a test can be skipped or can catch it.
  }
}
