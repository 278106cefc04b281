// Waiting for output to leave. No event says that it has, and tcdrain cannot be
// cancelled when flow control holds the line. So these sleep for as long as the
// queued bytes need, and look again.

import { sleepSync } from "../../ffi/readiness.ts";
import { LINUX_ONLY, SYS } from "../../ffi/system.ts";
import { traits } from "../../ffi/traits.ts";
import { tcgetattr } from "../calls/attributes.ts";
import { codedError, unlessGone } from "../calls/errors.ts";
import { duplicate, queryInt } from "../calls/fd.ts";
import { tcdrain, tcdrainAsync } from "../calls/line_control.ts";
import { isPty } from "../calls/ptys.ts";
import { drainWouldFreeze } from "../calls/queues.ts";
import type { Channel } from "../io/channel.ts";
import { closeAll } from "../io/descriptor.ts";
import type { Operation } from "../io/operation.ts";
import { now } from "../runtime/event_loop.ts";
import { hasHungUp } from "./hang_up.ts";
import { readSettings } from "./settings.ts";
import { readSignals } from "./signals.ts";

const LONGEST_SLEEP_MS = 250;

/** USB adapters take this many bytes at a time, so their queue stands still for that long. */
const LARGEST_STEP = 512;

function byteTime(fd: number): number {
  const { baudRate, dataBits, parity, stopBits } = readSettings(tcgetattr(fd));
  const bits = 1 + dataBits + Number(parity !== "none") + stopBits;
  return baudRate === 0 ? 0 : bits * 1000 / baudRate;
}

function queued(fd: number): number {
  return queryInt(fd, SYS.TIOCOUTQ) ?? 0;
}

/** Whether the UART itself still holds bits. Only some Linux drivers tell. */
function isTransmitting(fd: number): boolean | undefined {
  if (!traits.tellsTransmitterEmpty) return undefined;
  const status = queryInt(fd, LINUX_ONLY.TIOCSERGETLSR);
  if (status === undefined) return undefined;
  return (status & LINUX_ONLY.TIOCSER_TEMT) === 0;
}

function unsent(fd: number): number {
  if (drainWouldFreeze(fd)) return 0;
  return queued(fd) + Number(isTransmitting(fd) ?? false);
}

async function waitForEmptyQueue(
  fd: number,
  operation: Operation,
): Promise<void> {
  const perByte = byteTime(fd);
  let left = unsent(fd);
  let pause = left * perByte;
  while (left > 0) {
    pause = Math.min(Math.max(pause, 1), LONGEST_SLEEP_MS);
    await operation.sleep(pause);
    operation.check();
    const before = left;
    left = unsent(fd);
    pause = left === before ? pause * 2 : left * perByte;
  }
}

/** How many bytes may still have been unsent at the time of the last write. */
export interface Undrained {
  bytes: number;
  at: number;
}

/** The most that a driver's hidden queue is taken to hold. */
const HIDDEN_BYTES = 8192;
const CTS_CHECK_MS = 20;

export function noteSent(
  fd: number,
  undrained: Undrained,
  count: number,
): void {
  if (!traits.driverHidesOutput || count === 0) return;
  const time = now();
  const perByte = unlessGone(() => byteTime(fd)) || Infinity;
  const gone = (time - undrained.at) / perByte;
  undrained.bytes = Math.max(undrained.bytes - gone, 0) + count;
  undrained.at = time;
}

/** How long a hidden queue may need, if nothing holds it back. */
function hiddenTime(fd: number, { bytes }: Undrained): number {
  const hides = traits.driverHidesOutput && !isPty(fd);
  return hides ? Math.min(bytes, HIDDEN_BYTES) * byteTime(fd) : 0;
}

/** Under flow control tcdrain could block for ever, so the time is counted, while CTS is on. */
async function waitForHiddenQueue(
  fd: number,
  undrained: Undrained,
  operation: Operation,
): Promise<void> {
  const needed = hiddenTime(fd, undrained);
  if (needed === 0) return;
  const watchesCts = readSettings(tcgetattr(fd)).flowControl === "hardware";
  let end = undrained.at + needed;
  for (;;) {
    if (watchesCts && !readSignals(fd).clearToSend) {
      end = now() + needed;
    }
    if (now() >= end) return;
    await operation.sleep(CTS_CHECK_MS);
    operation.check();
  }
}

async function drainOffThread(channel: Channel): Promise<void> {
  const copy = duplicate("drain", channel.fd);
  if (traits.drainBlocksIoctls) channel.fixedRules = channel.rules;
  try {
    await tcdrainAsync(copy);
  } finally {
    channel.fixedRules = undefined;
    closeAll(copy);
  }
}

export async function drainOutput(
  channel: Channel,
  undrained: Undrained,
  operation: Operation,
): Promise<void> {
  const { fd } = channel;
  await waitForEmptyQueue(fd, operation);
  if (hasHungUp(fd)) {
    throw codedError(
      "tcdrain",
      "EIO",
      `Cannot drain: descriptor ${fd} has hung up`,
    );
  }
  if (readSettings(tcgetattr(fd)).flowControl !== "none") {
    await waitForHiddenQueue(fd, undrained, operation);
  } else if (isTransmitting(fd) === undefined) {
    // Only the adapter's own buffer is left, and nothing can hold that up.
    const drained = drainOffThread(channel);
    await operation.until(drained);
    await drained;
  }
  undrained.bytes = 0;
}

/** Blocks until a driver's hidden queue has left, once the visible one is empty. */
export function drainHiddenQueue(fd: number, undrained: Undrained): void {
  const needed = hiddenTime(fd, undrained);
  if (needed === 0) return;
  if (readSettings(tcgetattr(fd)).flowControl === "none") return tcdrain(fd);
  sleepSync(Math.max(0, Math.ceil(undrained.at + needed - now())));
}

/** Blocks for as long as queued output keeps leaving. Returns false if it is stuck. */
export function drainWhileMoving(fd: number): boolean {
  let left = unsent(fd);
  if (left === 0) return true;
  const perByte = byteTime(fd);
  const patience = LONGEST_SLEEP_MS + LARGEST_STEP * perByte;
  let moved = now();
  while (left > 0) {
    if (now() - moved > patience) return false;
    sleepSync(Math.ceil(Math.min(left * perByte + 1, LONGEST_SLEEP_MS)));
    const before = left;
    left = unsent(fd);
    if (left < before) moved = now();
  }
  return true;
}
