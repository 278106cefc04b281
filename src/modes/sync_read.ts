// The wait of a synchronous read of stdin, done here so that signals can be heard meanwhile.

import { isReady, READ, waitForInput } from "../../ffi/readiness.ts";
import { SYS } from "../../ffi/system.ts";
import { queryInt } from "../calls/fd.ts";
import { isBlocking, rulesOf } from "../io/channel.ts";
import { now } from "../runtime/event_loop.ts";

/** A signal ends a wait at once, unless it comes just before it, or to another thread. */
const LONGEST_WAIT_MS = 100;

/** Blocks until a read of `size` bytes would not, and calls `hearSignals` meanwhile. Returns false if TIME ran out. */
export function waitForStdin(size: number, hearSignals: () => void): boolean {
  hearSignals();
  const { canonical, min, time } = rulesOf(0);
  const isTimed = !canonical && min === 0;
  if (!isBlocking(0) || isTimed && time === 0) return true;
  const deadline = isTimed ? now() + time : Infinity;
  // A read is content with a full buffer, where `poll` waits for MIN bytes.
  const mayFill = !canonical && size < min;
  const hasInput = (): boolean =>
    isReady(0, READ) || mayFill && (queryInt(0, SYS.FIONREAD) ?? 0) >= size;
  for (;;) {
    const hadInput = hasInput();
    // Now, so that a Ctrl-C which was typed before the input is heard before it.
    hearSignals();
    // The shell may have read that input during a stop.
    if (hadInput && hasInput()) return true;
    const left = deadline - now();
    if (left <= 0) return false;
    waitForInput(0, Math.ceil(Math.min(left, LONGEST_WAIT_MS) * 1000));
  }
}
