/**
 * stty's words, to and from a `Termios`. It is pure; `./cli` is the command.
 *
 * @example
 * ```ts ignore
 * import { applySettings, tcgetattr } from "@ttykit/termios";
 * import { formatStty, parseStty } from "@ttykit/termios/stty";
 *
 * applySettings(0, parseStty("-ixon intr ^G", tcgetattr(0)));
 * console.log(formatStty(tcgetattr(0), "changed"));
 * ```
 *
 * @module
 */

export { explainStty, formatStty, type FormatSttyOptions } from "./format.ts";
export { parseStty } from "./parse.ts";
