// node-serialport changes and reads the low-latency flag of a port that is open already.

import { libc } from "../../ffi/mod.ts";
import { Termios } from "../../mod.ts";

/** The requests for a `serial_struct`, its size and its flags' place in 32-bit words, and the flag. */
const LAYOUTS = {
  linux: { get: 0x541en, set: 0x541fn, size: 18, flags: 4, flag: 0x2000 },
};

type Layout = typeof LAYOUTS.linux;

/** `undefined` if the system or the driver has no such setting. */
function driverInfo(
  fd: number,
): Layout & { struct: Uint32Array<ArrayBuffer> } | undefined {
  const layout: Layout | undefined = Reflect.get(
    LAYOUTS,
    Termios.sane().abi.os,
  );
  if (layout === undefined) return undefined;
  const struct = new Uint32Array(layout.size);
  if (libc().ioctl(fd, layout.get, struct) !== 0) return undefined;
  return { ...layout, struct };
}

/** False too where there is no such setting. */
export function hasLowLatency(fd: number): boolean {
  const info = driverInfo(fd);
  return info !== undefined && (info.struct[info.flags] & info.flag) !== 0;
}

/** A driver with no such setting is left as it is. */
export function setLowLatency(fd: number, isWanted: boolean): void {
  const info = driverInfo(fd);
  if (info === undefined || hasLowLatency(fd) === isWanted) return;
  info.struct[info.flags] ^= info.flag;
  if (libc().ioctl(fd, info.set, info.struct) === 0) return;
  throw new Error("Cannot change lowLatency: the driver refused");
}
