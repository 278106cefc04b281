/**
 * A terminal's cooked mode with no kernel, for a web page, an SSH server or a
 * test. It needs no permission, and runs in a browser.
 *
 * @example
 * ```ts
 * import { LineDiscipline, Termios } from "@ttykit/termios/discipline";
 *
 * const tty = new LineDiscipline(Termios.sane().set({ ECHO: false }));
 * tty.receive(new TextEncoder().encode("secret\r"));
 * console.log(new TextDecoder().decode(await tty.read())); // "secret\n"
 * ```
 *
 * @module
 */

export { ABIS } from "../../ffi/abi/mod.ts";
export { TCSADRAIN, TCSAFLUSH, TCSANOW } from "../termios/constants.ts";
export { Termios } from "../termios/termios.ts";
export {
  LineDiscipline,
  type LineDisciplineOptions,
} from "./line_discipline.ts";
export type { DisciplineSignal } from "./rules.ts";
export type { DisciplineSide, DisciplineStreams } from "./streams.ts";
