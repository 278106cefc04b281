import { HANG_UP, isReady, READ } from "../../ffi/readiness.ts";
import { SYS } from "../../ffi/system.ts";
import { traits } from "../../ffi/traits.ts";
import { queryInt } from "../calls/fd.ts";
import { type Channel, rulesOf } from "../io/channel.ts";
import { watch } from "../io/poller.ts";
import { startTimer } from "../runtime/event_loop.ts";

/** Where the poller cannot wait for a hang-up alone, it is this long between looks. */
const POLL_MS = 100;

/** A device that has gone is always readable, and has nothing to read. It takes no input to tell. */
export function hasHungUp(fd: number): boolean {
  if (!isReady(fd, READ)) return false;
  const queued = queryInt(fd, SYS.FIONREAD);
  if (queued === undefined) return true;
  // So is a line that holds only an end of file.
  return queued === 0 && !rulesOf(fd).canonical;
}

/** Calls `listener` once the device has gone, and reads nothing. Returns a function that stops. */
export function onHangUp(channel: Channel, listener: () => void): () => void {
  let stop = (): void => {};
  const look = (): void => {
    if (!channel.isOpen) return;
    if (hasHungUp(channel.fd)) return listener();
    stop = traits.hasEpoll
      ? watch(channel, HANG_UP, look)
      : startTimer(POLL_MS, look);
  };
  look();
  return () => stop();
}
