// Linux's low-latency flag. Without it an FTDI adapter holds input for up to 16 ms.

import { LAYOUTS, LINUX_ONLY } from "../../ffi/system.ts";
import { traits } from "../../ffi/traits.ts";
import { hasCode } from "../calls/errors.ts";
import { control } from "../calls/fd.ts";

const FLAGS = LAYOUTS.serial_struct.flags / 4;

type DriverInfo = Uint32Array<ArrayBuffer>;

/** Returns false if the system or the driver has no such setting. */
function tryControl(fd: number, request: number, info: DriverInfo): boolean {
  if (!traits.hasLowLatencyFlag) return false;
  try {
    control("use option lowLatency", fd, request, info);
    return true;
  } catch (error) {
    if (!hasCode(error, "ENOTTY", "EINVAL", "ENOTSUP")) throw error;
    return false;
  }
}

function driverInfo(fd: number): DriverInfo | undefined {
  const info = new Uint32Array(LAYOUTS.serial_struct.size / 4);
  return tryControl(fd, LINUX_ONLY.TIOCGSERIAL, info) ? info : undefined;
}

function isOn(info: DriverInfo): boolean {
  return (info[FLAGS] & LINUX_ONLY.ASYNC_LOW_LATENCY) !== 0;
}

export function hasLowLatency(fd: number): boolean {
  const info = driverInfo(fd);
  return info !== undefined && isOn(info);
}

/** A driver with no such setting is left as it is. */
export function setLowLatency(fd: number, isWanted: boolean): void {
  const info = driverInfo(fd);
  if (info === undefined) return;
  if (isOn(info) !== isWanted) info[FLAGS] ^= LINUX_ONLY.ASYNC_LOW_LATENCY;
  tryControl(fd, LINUX_ONLY.TIOCSSERIAL, info);
}
