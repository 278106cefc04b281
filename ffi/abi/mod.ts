import type { Abi, Platform } from "./abi.ts";
import { DARWIN, FREEBSD, NETBSD, OPENBSD } from "./bsd.ts";
import { LINUX } from "./linux.ts";

export type { Abi, FieldLayout, Platform } from "./abi.ts";

/** Buffers that C writes into are sized from these tables, so none may change. */
function deepFreeze<T extends object>(value: T): T {
  for (const member of Object.values(value)) {
    if (typeof member === "object") deepFreeze(member);
  }
  return Object.freeze(value);
}

/**
 * The layout and constants of every supported platform, usable on any host.
 *
 * @example
 * ```ts
 * import { ABIS, Termios } from "@ttykit/termios";
 *
 * const mac = Termios.sane(ABIS.darwin);
 * mac.c_lflag &= ~ABIS.darwin.constants.lflag.ECHO;
 * ```
 */
export const ABIS: Readonly<Record<Platform, Abi>> = deepFreeze({
  linux: LINUX,
  darwin: DARWIN,
  freebsd: FREEBSD,
  netbsd: NETBSD,
  openbsd: OPENBSD,
});

/** The host as Deno names it. A browser has no `Deno`. */
export const HOST: { readonly os: string; readonly arch: string } =
  typeof Deno === "undefined" ? { os: "unknown", arch: "unknown" } : Deno.build;

/** The host's table, or Linux's on a host that has none. */
export const HOST_ABI: Abi = Object.hasOwn(ABIS, HOST.os)
  ? ABIS[HOST.os as Platform]
  : LINUX;
