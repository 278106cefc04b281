// Writing all of some bytes, after whatever the terminal has not yet taken.

import { isAbandoned, isReady, WRITE } from "../../ffi/readiness.ts";
import { closedError, codedError, isGoneError } from "../calls/errors.ts";
import { isInBackground, isProgramTerminal } from "../calls/identity.ts";
import { tcflow } from "../calls/line_control.ts";
import { now } from "../runtime/event_loop.ts";
import { TCOOFF, TCOON } from "../termios/constants.ts";
import { type Channel, copyChannel } from "../io/channel.ts";
import { Operation } from "../io/operation.ts";
import { scheduler } from "../io/scheduler.ts";
import { type PendingWrite, terminalStates } from "../io/terminal_state.ts";

/** How long output may stand still while the event loop is held for it. */
const PATIENCE_MS = 1000;

/** Puts a write in its terminal's order. `onProgress` hears of each part that the kernel takes. */
export function queueWrite(
  channel: Channel,
  bytes: Uint8Array,
  operation: Operation,
  onProgress?: (count: number) => void,
): PendingWrite {
  const write = (rest: Uint8Array): number => {
    const count = channel.write(rest);
    onProgress?.(count);
    return count;
  };
  const isGivenUp = (): boolean => operation.givenUp || !channel.isOpen;
  const pending = { rest: bytes, write, isGivenUp };
  channel.state.unsent.add(pending);
  return pending;
}

/** Resolves once the kernel has taken a write that was queued. */
export async function finishWrite(
  channel: Channel,
  pending: PendingWrite,
  operation: Operation,
): Promise<void> {
  while (pending.rest.length > 0) {
    operation.check();
    if (!channel.isOpen) throw closedError("write", "write");
    const moved = channel.state.unsent.send();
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
  const pending = queueWrite(channel, bytes, operation);
  try {
    await finishWrite(channel, pending, operation);
  } finally {
    channel.state.unsent.drop(pending);
  }
}

/** Blocks while the output moves. Returns whether the write is done. */
function sendWhileMoving(channel: Channel, pending: PendingWrite): boolean {
  const { fd, state } = channel;
  let lastMoved = now();
  while (pending.rest.length > 0) {
    if (state.unsent.send()) {
      lastMoved = now();
      continue;
    }
    const left = Math.ceil(lastMoved + PATIENCE_MS - now());
    // Its reader may be this very thread.
    if (left <= 0 || terminalStates.ofMaster(fd) !== undefined) return false;
    isReady(fd, WRITE, left);
  }
  return true;
}

/** Undoes a Ctrl-S. Linux restarts only output that this call has stopped too. */
function restartOutput(fd: number): void {
  if (!isProgramTerminal(fd) || isInBackground(fd)) return;
  tcflow(fd, TCOOFF);
  tcflow(fd, TCOON);
}

async function finishLater(
  channel: Channel,
  pending: PendingWrite,
): Promise<void> {
  try {
    await finishWrite(channel, pending, new Operation("write", {}));
  } catch (error) {
    if (!isGoneError(error)) throw error;
  } finally {
    channel.state.unsent.drop(pending);
    channel.close();
  }
}

/**
 * Writes text that must arrive, at a moment after which the event loop may not turn
 * again. Earlier writes go first. What a terminal will not take now follows when it does.
 */
export function writeNow(channel: Channel, text: string): void {
  if (text === "") return;
  const pending: PendingWrite = {
    rest: new TextEncoder().encode(text),
    write: (rest) => channel.write(rest),
  };
  channel.state.unsent.add(pending);
  try {
    if (sendWhileMoving(channel, pending)) return;
    restartOutput(channel.fd);
    if (sendWhileMoving(channel, pending)) return;
    const copy = copyChannel("write", channel.fd);
    pending.write = (rest) => copy.write(rest);
    finishLater(copy, pending);
  } catch (error) {
    channel.state.unsent.drop(pending);
    if (!isGoneError(error)) throw error;
  }
}
