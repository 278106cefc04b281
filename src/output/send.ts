// Writing all of some bytes, after whatever the terminal has not yet taken.

import { isAbandoned, isReady, WRITE } from "../../ffi/readiness.ts";
import { buffers } from "../calls/buffers.ts";
import { closedError, codedError, isGoneError } from "../calls/errors.ts";
import { isInBackground, isProgramTerminal } from "../calls/identity.ts";
import { tcflow } from "../calls/line_control.ts";
import { now } from "../runtime/event_loop.ts";
import { TCOOFF, TCOON } from "../termios/constants.ts";
import { type Channel, copyChannel } from "../io/channel.ts";
import { Operation } from "../io/operation.ts";
import { scheduler } from "../io/scheduler.ts";
import { type PendingWrite, unsent } from "./unsent.ts";

/** How long output may stand still while the event loop is held for it. */
const PATIENCE_MS = 1000;

/** Resolves once the kernel has taken a write that was queued. */
export async function finishWrite(pending: PendingWrite): Promise<void> {
  const { channel, operation } = pending;
  while (pending.rest.length > 0) {
    operation.check();
    if (!channel.isOpen) throw closedError("write", "write");
    const moved = unsent.send(channel);
    if (pending.rest.length === 0) return;
    if (moved) await scheduler.busySlot();
    else await waitForRoom(channel, operation);
  }
}

async function waitForRoom(
  channel: Channel,
  operation: Operation,
): Promise<void> {
  if (isAbandoned(channel.fd)) {
    throw codedError(
      "write",
      "EIO",
      `Cannot write: descriptor ${channel.fd} has hung up`,
    );
  }
  await operation.ready(channel, WRITE);
}

export async function writeAll(
  channel: Channel,
  bytes: Uint8Array,
  operation: Operation,
): Promise<void> {
  const pending = { channel, rest: bytes, operation };
  unsent.add(pending);
  try {
    await finishWrite(pending);
  } finally {
    unsent.remove(pending);
  }
}

/** Blocks while the output moves. Returns whether the write is done. */
function sendWhileMoving(pending: PendingWrite): boolean {
  const { channel } = pending;
  let lastMoved = now();
  while (pending.rest.length > 0) {
    if (unsent.send(channel)) {
      lastMoved = now();
      continue;
    }
    const left = Math.ceil(lastMoved + PATIENCE_MS - now());
    // Its reader may be this very thread.
    if (left <= 0 || buffers.readsMaster(channel.fd)) return false;
    isReady(channel.fd, WRITE, left);
  }
  return true;
}

/** Undoes a Ctrl-S. Linux restarts only output that this call has stopped too. */
function restartOutput(fd: number): void {
  if (!isProgramTerminal(fd) || isInBackground(fd)) return;
  tcflow(fd, TCOOFF);
  tcflow(fd, TCOON);
}

/** Through a descriptor of its own, as the caller may close theirs. */
async function finishLater({ channel, rest }: PendingWrite): Promise<void> {
  const copy = copyChannel("write", channel.fd);
  try {
    await writeAll(copy, rest, new Operation("write", {}));
  } catch (error) {
    const wasFlushed = error instanceof Deno.errors.Interrupted;
    if (!isGoneError(error) && !wasFlushed) throw error;
  } finally {
    copy.close();
  }
}

/**
 * Writes text that must arrive, at a moment after which the event loop may not turn
 * again. Earlier writes go first. What a terminal will not take now follows when it does.
 */
export function writeNow(channel: Channel, text: string): void {
  if (text === "") return;
  const rest = new TextEncoder().encode(text);
  const pending = { channel, rest, operation: new Operation("write", {}) };
  unsent.add(pending);
  try {
    if (sendWhileMoving(pending)) return;
    restartOutput(channel.fd);
    if (sendWhileMoving(pending)) return;
  } catch (error) {
    if (isGoneError(error)) return;
    throw error;
  } finally {
    unsent.remove(pending);
  }
  finishLater(pending);
}
