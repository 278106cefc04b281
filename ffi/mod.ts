/**
 * libc's terminal functions with no checks: buffers, speed codes and errno are
 * the caller's business, as in C.
 *
 * @example
 * ```ts
 * import { ABIS } from "@ttykit/termios";
 * import { libc } from "@ttykit/termios/ffi";
 *
 * const struct = new Uint8Array(ABIS.darwin.termios.size); // the largest
 * libc().cfmakeraw(struct);
 * ```
 *
 * @module
 */

import { system } from "./libc.ts";
import { SYMBOLS } from "./symbols.ts";

export { errno, useLibrary } from "./libc.ts";
export { SYMBOLS };

/** The functions of {@linkcode SYMBOLS}, ready to call. */
export type Libc = Deno.DynamicLibrary<typeof SYMBOLS>["symbols"];

/**
 * Opens libc if need be, and returns its terminal functions. `ioctl` takes
 * three arguments on every platform.
 *
 * @example
 * ```ts
 * import { libc } from "@ttykit/termios/ffi";
 *
 * console.log(libc().isatty(0) === 1);
 * ```
 */
export function libc(): Libc {
  return system();
}
