/**
 * `Termios`, the constants and libc's terminal calls, and nothing else. It loads
 * quicker than the main entry point, which has all of this too.
 *
 * @example
 * ```ts
 * import { isatty, tcgetattr } from "@ttykit/termios/calls";
 *
 * if (isatty(Deno.stdin)) console.log(tcgetattr(Deno.stdin));
 * ```
 *
 * @module
 */

export {
  type Abi,
  ABIS,
  type FieldLayout,
  type Platform,
} from "../../ffi/abi/mod.ts";
export { type ApplyOptions, applySettings } from "./apply.ts";
export { tcgetattr, tcsetattr } from "./attributes.ts";
export * from "../termios/cf.ts";
export * from "../termios/constants.ts";
export {
  type ErrorCode,
  SettingsRefusedError,
  TermiosError,
} from "./errors.ts";
export type { Fd } from "./fd.ts";
export type { TermiosJSON } from "../termios/json.ts";
export * from "./line_control.ts";
export type * from "../termios/names.ts";
export {
  ctermid,
  isatty,
  tcgetpgrp,
  tcgetsid,
  tcsetpgrp,
  ttyname,
} from "./session.ts";
export { type Difference, Termios } from "../termios/termios.ts";
export * from "./window_size.ts";
