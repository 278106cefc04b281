// tcgetattr and tcsetattr.
//
// libc's own calls serve wherever they are exact. On Linux two cases go through
// the termios2 ioctls instead: a rate with no code, which older libcs drop, and
// glibc 2.42 or later, which rewrites the input speed bits on the way.

import { HOST_ABI } from "../../ffi/abi/mod.ts";
import { attempt, failed, type Failure } from "../../ffi/attempt.ts";
import { type System, system } from "../../ffi/libc.ts";
import { LAYOUTS, LINUX_ONLY } from "../../ffi/system.ts";
import { traits } from "../../ffi/traits.ts";
import { checkTiming } from "../check.ts";
import { meantToHangUp, noteSpeed } from "../termios/hang_up.ts";
import {
  misplacedRate,
  rateInPlaceOfSpeed,
} from "../termios/misplaced_rate.ts";
import { structOf } from "../termios/storage.ts";
import {
  fillLinuxSpeeds,
  hasUncodedSpeed,
  readWord,
  writeWord,
} from "../termios/struct.ts";
import { Termios } from "../termios/termios.ts";
import { buffers, drainWouldFreeze } from "./buffers.ts";
import { setWithAnyRate } from "./custom_rate.ts";
import { callError } from "./errors.ts";
import { descriptorOf, type Fd } from "./fd.ts";
import { tcflush } from "./line_control.ts";
import { slaveName, throughSlave } from "./ptys.ts";

type Struct = Uint8Array<ArrayBuffer>;

const { TCSANOW, TCSAFLUSH, TCSASOFT = 0, TCIFLUSH } =
  HOST_ABI.constants.actions;

const GET2 = BigInt(LINUX_ONLY.TCGETS2);
const SET2 = [LINUX_ONLY.TCSETS2, LINUX_ONLY.TCSETSW2, LINUX_ONLY.TCSETSF2].map(
  BigInt,
);
const SPEEDS = HOST_ABI.termios.fields.c_ispeed.offset;
const KERNEL_SPEEDS = LAYOUTS.termios2.c_ispeed;

/** A `struct termios2`, which starts as libc's struct does. */
const kernelStruct = new Uint8Array(HOST_ABI.termios.size);

/** The struct of a value that the host's libc can take. */
export function hostStruct(action: string, settings: Termios): Struct {
  const struct = structOf(action, settings);
  if (settings.abi !== HOST_ABI) {
    throw new TypeError(
      `Cannot ${action}: the value is a ${settings.abi.os} struct and this is ${HOST_ABI.os}; ` +
        `convert it with Termios.fromJSON(value.toJSON(), ABIS.${HOST_ABI.os})`,
    );
  }
  return struct;
}

function get(libc: System, fd: number, struct: Struct): number {
  if (!traits.speedsInControlFlags) return libc.tcgetattr(fd, struct);
  const viaLibc = libc.cfsetobaud === null;
  if (viaLibc && libc.tcgetattr(fd, struct) === -1) return -1;
  if (!viaLibc || hasUncodedSpeed(struct)) {
    if (libc.ioctl(fd, GET2, struct) === -1) return -1;
    writeWord(struct, SPEEDS, readWord(struct, KERNEL_SPEEDS));
    writeWord(struct, SPEEDS + 4, readWord(struct, KERNEL_SPEEDS + 4));
  }
  // The kernel has fewer special characters than libc, and musl leaves the rest unwritten.
  for (let at = KERNEL_SPEEDS; at < SPEEDS; at += 4) writeWord(struct, at, 0);
  fillLinuxSpeeds(struct);
  return 0;
}

function set(libc: System, fd: number, when: number, struct: Struct): number {
  if (traits.customRateNeedsIoctl) {
    return setWithAnyRate(fd, when, Termios.fromBytes(struct));
  }
  if (!traits.speedsInControlFlags) return libc.tcsetattr(fd, when, struct);
  if (libc.cfsetobaud === null && !hasUncodedSpeed(struct)) {
    return libc.tcsetattr(fd, when, struct);
  }
  kernelStruct.set(struct);
  kernelStruct.copyWithin(KERNEL_SPEEDS, SPEEDS, SPEEDS + 8);
  return libc.ioctl(fd, SET2[when], kernelStruct);
}

/** Reads settings into a struct. It returns 0, or why it could not. */
export function tryGetAttributes(fd: number, struct: Struct): number | Failure {
  const libc = system();
  // Most calls succeed, and `attempt` would add to their time.
  if (get(libc, fd, struct) === 0) return 0;
  return attempt(() => get(libc, fd, struct));
}

/**
 * Reads a terminal's settings, into a new value or into the given one.
 *
 * @throws {TermiosError} `ENOTTY` if `fd` is no terminal, `EBADF` if it is not
 * open, and `EIO` if it has hung up.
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
  const action = "get terminal settings";
  const struct = hostStruct(action, into);
  const result = tryGetAttributes(number, struct);
  if (failed(result)) {
    throw callError("tcgetattr", action, number, result.errno);
  }
  noteSpeed(into, struct);
  return into;
}

/**
 * Changes a terminal's settings: at once (`TCSANOW`), when its output has gone
 * (`TCSADRAIN`), or then and with unread input thrown away (`TCSAFLUSH`).
 * As in C it may do only part of the job; {@linkcode applySettings} checks.
 *
 * @throws {TermiosError} `ENOTTY` if `fd` is no terminal, `EBADF` if it is not
 * open, `EIO` if it has hung up, and `EINVAL` if the driver refuses the
 * settings.
 * @throws {RangeError} If `when` is none of the three, or a rate such as
 * `B9600` was put in `c_cflag`.
 *
 * @example
 * ```ts ignore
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
  checkNoMisplacedRate("set terminal settings", number, settings);
  setStruct(number, when, struct);
}

/** Refuses C's `c_cflag = B9600 | CS8`, wherever the value shows that mistake. */
export function checkNoMisplacedRate(
  action: string,
  fd: number,
  settings: Termios,
): void {
  const struct = hostStruct(action, settings);
  const rate = misplacedRate(struct);
  // A terminal that holds such bits already can always be given them back.
  const isMisplaced = rate !== undefined &&
    misplacedRate(hostStruct(action, tcgetattr(fd))) !== rate;
  if (isMisplaced) {
    throw new RangeError(
      `Cannot ${action}: c_cflag was given a rate such as B${rate}, which is a plain number here and no mask; ` +
        "leave it out of c_cflag, and call cfsetspeed(settings, rate) afterwards",
    );
  }
  const lostRate = rateInPlaceOfSpeed(struct);
  if (lostRate === undefined || meantToHangUp.has(settings)) return;
  throw new RangeError(
    `Cannot ${action}: their speed is 0, which hangs up, and c_cflag has the bits of B${lostRate}, which is a plain number here and no mask; ` +
      "leave it out of c_cflag, and call cfsetspeed(settings, rate) afterwards, with 0 if you mean to hang up",
  );
}

/** {@linkcode tcsetattr} for arguments that are known to be good. */
export function setStruct(fd: number, when: number, struct: Struct): void {
  if (!traits.masterSettingsDropOutput) return setInTime(fd, when, struct);
  throughSlave(fd, (target) => setInTime(target, when, struct));
}

function setInTime(fd: number, when: number, struct: Struct): void {
  if (when === TCSANOW) return setOrThrow(fd, when, struct);
  const flushes = (when & ~TCSASOFT) === TCSAFLUSH &&
    slaveName(fd) === undefined;
  if (drainWouldFreeze(fd)) {
    if (flushes) tcflush(fd, TCIFLUSH);
    return setOrThrow(fd, TCSANOW | when & TCSASOFT, struct);
  }
  setOrThrow(fd, when, struct);
  if (flushes) buffers.discardInput(fd);
}

function setOrThrow(fd: number, when: number, struct: Struct): void {
  const libc = system();
  if (set(libc, fd, when, struct) === 0) return;
  const result = attempt(() => set(libc, fd, when, struct));
  if (!failed(result)) return;
  throw callError("tcsetattr", "set terminal settings", fd, result.errno, {
    EINVAL: "did not take all of them; applySettings says which",
  });
}
