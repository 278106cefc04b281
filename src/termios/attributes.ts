// tcgetattr and tcsetattr.
//
// libc's own calls serve wherever they are exact. On Linux two cases go through
// the termios2 ioctls instead: a rate with no code, which older libcs drop, and
// glibc 2.42 or later, which rewrites the input speed bits on the way.

import { HOST_ABI } from "../../ffi/abi/mod.ts";
import { errnoName, type System, system } from "../../ffi/libc.ts";
import { IS_LINUX, LAYOUTS, LINUX_ONLY } from "../../ffi/system.ts";
import { checkTiming } from "./check.ts";
import { callError } from "./errors.ts";
import { descriptorOf, type Fd } from "./fd.ts";
import { fillLinuxSpeeds, hasUncodedSpeed } from "./struct.ts";
import { structOf, Termios } from "./termios.ts";

const GET2 = BigInt(LINUX_ONLY.TCGETS2);
const SET2 = [LINUX_ONLY.TCSETS2, LINUX_ONLY.TCSETSW2, LINUX_ONLY.TCSETSF2].map(
  BigInt,
);
const SPEEDS = HOST_ABI.termios.fields.c_ispeed.offset;
const KERNEL_SPEEDS = LAYOUTS.termios2.c_ispeed;

// Handing FFI a new array costs more than the call, so every call uses this one.
const scratch = new Uint8Array(new ArrayBuffer(HOST_ABI.termios.size));

/** The struct of a value that the host's libc can take. */
export function hostStruct(action: string, settings: Termios): Uint8Array {
  const struct = structOf(action, settings);
  if (settings.abi !== HOST_ABI) {
    throw new TypeError(
      `Cannot ${action}: the value is a ${settings.abi.os} struct and this is ${HOST_ABI.os}; ` +
        `convert it with Termios.fromJSON(value.toJSON(), ABIS.${HOST_ABI.os})`,
    );
  }
  return struct;
}

function get(libc: System, fd: number): number {
  if (!IS_LINUX) return libc.tcgetattr(fd, scratch);
  if (libc.cfsetobaud === null) {
    if (libc.tcgetattr(fd, scratch) === -1) return -1;
    if (!hasUncodedSpeed(scratch)) {
      fillLinuxSpeeds(scratch);
      return 0;
    }
  }
  if (libc.ioctl(fd, GET2, scratch) === -1) return -1;
  scratch.copyWithin(SPEEDS, KERNEL_SPEEDS, KERNEL_SPEEDS + 8).fill(
    0,
    KERNEL_SPEEDS,
    SPEEDS,
  );
  fillLinuxSpeeds(scratch);
  return 0;
}

function set(
  libc: System,
  fd: number,
  when: number,
  struct: Uint8Array,
): number {
  scratch.set(struct);
  if (!IS_LINUX || (libc.cfsetobaud === null && !hasUncodedSpeed(scratch))) {
    return libc.tcsetattr(fd, when, scratch);
  }
  scratch.copyWithin(KERNEL_SPEEDS, SPEEDS, SPEEDS + 8);
  return libc.ioctl(fd, SET2[when], scratch);
}

/** Reads settings into a struct. On failure it returns false and leaves errno set. */
export function tryGetAttributes(fd: number, struct: Uint8Array): boolean {
  const libc = system();
  // musl fills only what the kernel has, and no libc fills the padding.
  scratch.fill(0);
  while (get(libc, fd) === -1) {
    if (errnoName() !== "EINTR") return false;
  }
  struct.set(scratch);
  return true;
}

/**
 * Reads a terminal's settings, into a new value or into the given one.
 *
 * @example
 * ```ts
 * import { isatty, tcgetattr } from "@ttykit/termios";
 *
 * if (isatty(Deno.stdin)) console.log(tcgetattr(Deno.stdin));
 * ```
 */
export function tcgetattr(fd: Fd, into: Termios = new Termios()): Termios {
  const number = descriptorOf(fd);
  if (!tryGetAttributes(number, hostStruct("get terminal settings", into))) {
    throw callError("tcgetattr", "get terminal settings", number);
  }
  return into;
}

/**
 * Changes a terminal's settings: at once (`TCSANOW`), when its output has gone
 * (`TCSADRAIN`), or then and with unread input thrown away (`TCSAFLUSH`).
 * As in C it may do only part of the job; {@linkcode applySettings} checks.
 *
 * @example
 * ```ts no-run
 * import { ECHO, tcgetattr, TCSANOW, tcsetattr } from "@ttykit/termios";
 *
 * const settings = tcgetattr(0);
 * settings.c_lflag &= ~ECHO;
 * tcsetattr(0, TCSANOW, settings);
 * ```
 */
export function tcsetattr(fd: Fd, when: number, settings: Termios): void {
  const number = descriptorOf(fd);
  const struct = hostStruct("set terminal settings", settings);
  if (when !== 0) checkTiming("set terminal settings", when, HOST_ABI);
  const libc = system();
  while (set(libc, number, when, struct) === -1) {
    if (errnoName() !== "EINTR") {
      throw callError("tcsetattr", "set terminal settings", number, {
        EINVAL: "did not take all of them; applySettings says which",
      });
    }
  }
}
