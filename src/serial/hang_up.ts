import { isReady, READ } from "../../ffi/readiness.ts";
import { SYS } from "../../ffi/system.ts";
import { queryInt } from "../calls/fd.ts";
import { rulesOf } from "../io/channel.ts";

/** A device that has gone is always readable, and has nothing to read. It takes no input to tell. */
export function hasHungUp(fd: number): boolean {
  if (!isReady(fd, READ)) return false;
  const queued = queryInt(fd, SYS.FIONREAD);
  if (queued === undefined) return true;
  // So is a line that holds only an end of file.
  return queued === 0 && !rulesOf(fd).canonical;
}
