// Importing this puts driver_shim.c in front of libc.
import { libc, useLibrary } from "../../ffi/mod.ts";
import { compile, repoPath } from "../support/programs.ts";
import { has } from "../support/test.ts";

export const needs = ["Linux", "a C compiler"];
if (needs.every(has)) {
  useLibrary(
    await compile(repoPath("tests/serial/driver_shim.c"), ["-shared", "-fPIC"]),
  );
}

/** Each state that DTR and RTS have been in since the last call. */
export function lineStates() {
  const states = new Uint8Array(64);
  const count = libc().ioctl(-1, 0x7fff0001n, states);
  return Array.from(
    states.subarray(0, count),
    (lines) => ["none", "DTR", "RTS", "both"][lines >> 1],
  );
}

/** Makes `TIOCSSERIAL` fail with this errno, or with 0 work again. */
export function refuseSerialInfo(errno) {
  libc().ioctl(-1, 0x7fff0002n, Int32Array.of(errno));
}

export const isBreaking = () => libc().ioctl(-1, 0x7fff0003n, null) === 1;

/** Makes `flock` fail until the result is disposed of. A pty is then locked as a real port is. */
export function refuseFlock() {
  const refuse = (on) => libc().ioctl(-1, 0x7fff0004n, Int32Array.of(on));
  refuse(true);
  return { [Symbol.dispose]: () => refuse(false) };
}
