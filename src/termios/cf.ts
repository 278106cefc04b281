// The cf* functions only edit a struct, so here they are pure and work for any
// platform's. libc's own cannot serve: what a speed means to them depends on
// the glibc version. The tests hold these against libc's.

import { checkInteger, UINT_MAX } from "../check.ts";
import { RAW_SETTINGS } from "./defaults.ts";
import { noteSpeed } from "./hang_up.ts";
import { structOf } from "./storage.ts";
import { hasSpeedCodes, inputSpeed, outputSpeed, setSpeed } from "./struct.ts";
import type { Termios } from "./termios.ts";

/**
 * Makes the changes that the `cfmakeraw` of the value's platform makes.
 *
 * @throws {TypeError} If `settings` is not a `Termios`.
 *
 * @example
 * ```ts
 * import { cfmakeraw, Termios } from "@ttykit/termios";
 *
 * const settings = Termios.sane();
 * cfmakeraw(settings);
 * console.log(settings.get("ICANON")); // false
 * ```
 */
export function cfmakeraw(settings: Termios): void {
  structOf("make settings raw", settings);
  settings.set(RAW_SETTINGS[settings.abi.os]);
}

/**
 * The input speed in bits per second: the output speed, where it follows that.
 *
 * @throws {TypeError} If `settings` is not a `Termios`.
 *
 * @example
 * ```ts
 * import { cfgetispeed, Termios } from "@ttykit/termios";
 *
 * console.log(cfgetispeed(Termios.sane()));
 * ```
 */
export function cfgetispeed(settings: Termios): number {
  const struct = structOf("get speed", settings);
  return inputSpeed(settings.abi, struct);
}

/**
 * The output speed in bits per second.
 *
 * @throws {TypeError} If `settings` is not a `Termios`.
 *
 * @example
 * ```ts
 * import { cfgetospeed, Termios } from "@ttykit/termios";
 *
 * console.log(cfgetospeed(Termios.sane()));
 * ```
 */
export function cfgetospeed(settings: Termios): number {
  const struct = structOf("get speed", settings);
  return outputSpeed(settings.abi, struct);
}

function changeSpeed(
  settings: Termios,
  field: "c_ispeed" | "c_ospeed",
  speed: number,
): void {
  const struct = structOf("set speed", settings);
  setSpeed(
    settings.abi,
    struct,
    field,
    checkInteger("set speed", speed, 0, UINT_MAX),
  );
  if (field === "c_ospeed") noteSpeed(settings, struct);
}

/**
 * Sets the input speed in bits per second. 0 makes it follow the output speed.
 *
 * @throws {RangeError} If `speed` is not an integer from 0 to 4294967295.
 *
 * @example
 * ```ts
 * import { cfsetispeed, Termios } from "@ttykit/termios";
 *
 * cfsetispeed(Termios.sane(), 1200);
 * ```
 */
export function cfsetispeed(settings: Termios, speed: number): void {
  changeSpeed(settings, "c_ispeed", speed);
}

/**
 * Sets the output speed in bits per second. 0 hangs up once it is applied.
 *
 * @throws {RangeError} If `speed` is not an integer from 0 to 4294967295.
 *
 * @example
 * ```ts
 * import { cfsetospeed, Termios } from "@ttykit/termios";
 *
 * cfsetospeed(Termios.sane(), 250000);
 * ```
 */
export function cfsetospeed(settings: Termios, speed: number): void {
  changeSpeed(settings, "c_ospeed", speed);
}

/**
 * Sets both speeds in bits per second.
 *
 * @throws {RangeError} If `speed` is not an integer from 0 to 4294967295.
 *
 * @example
 * ```ts
 * import { B115200, cfsetspeed, Termios } from "@ttykit/termios";
 *
 * cfsetspeed(Termios.sane(), B115200);
 * ```
 */
export function cfsetspeed(settings: Termios, speed: number): void {
  changeSpeed(settings, "c_ospeed", speed);
  // An input code left behind on Linux would split the speeds for older programs.
  changeSpeed(settings, "c_ispeed", hasSpeedCodes(settings.abi) ? 0 : speed);
}
