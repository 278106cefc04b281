// Making a C call, and finding out for certain why it failed.

import { errno, errnoName } from "./libc.ts";

/** Why a call failed. */
export interface Failure {
  readonly errno: number;
  readonly code: string;
}

/**
 * Makes a call that returns -1 and sets errno when it fails, and again after EINTR.
 *
 * The runtime shares errno, and a garbage collection can change it before it is
 * read. So a failed call is repeated until it gives the same code twice. Only
 * `harmless`, a common code that does no harm if it is wrong, is believed at once.
 * It cannot serve a `nonblocking` call, whose errno belongs to another thread.
 */
export function attempt(
  call: () => number,
  harmless?: string,
): number | Failure {
  let seen: number[] | undefined;
  for (;;) {
    const result = call();
    if (result !== -1) return result;
    const number = errno();
    const code = errnoName(number);
    if (code === "EINTR") continue;
    if (code === harmless || seen?.includes(number)) {
      return { errno: number, code };
    }
    seen ??= [];
    seen.push(number);
  }
}

export function failed(result: number | Failure): result is Failure {
  return typeof result !== "number";
}
