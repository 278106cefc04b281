// What a port's output is doing, for draining and for closing.
//
// Drivers differ in what they count, and a count may stand still while bytes leave.
// So the end is whatever the kernel's own `tcdrain` waits for, and counts only say how
// long output may stand still before it is taken to be stuck.

import { InterruptibleCall } from "../../ffi/interruptible.ts";
import { POSIX, SYS } from "../../ffi/system.ts";
import { traits } from "../../ffi/traits.ts";
import { tcgetattr } from "../calls/attributes.ts";
import { drainWouldFreeze } from "../calls/buffers.ts";
import { unlessGone } from "../calls/errors.ts";
import { duplicate, queryInt } from "../calls/fd.ts";
import { tcdrain, tcdrainAsync } from "../calls/line_control.ts";
import { isPty } from "../calls/ptys.ts";
import type { Channel } from "../io/channel.ts";
import type { Operation } from "../io/operation.ts";
import { OutputWatch, queuedOutput } from "../output/output_watch.ts";
import { closeAll } from "../io/syscalls.ts";
import { now } from "../runtime/event_loop.ts";
import { hasHungUp } from "./hang_up.ts";
import { readSettings, type SerialSettings } from "./settings.ts";

/** How long the event loop is held for output that stands still. */
const STUCK_MS = 500;
/** The most that a driver or an adapter is taken to hold beyond its count. */
const HIDDEN_BYTES = 8192;

/** How many bytes may still have been unsent at the time of the last write. */
export interface Undrained {
  bytes: number;
  at: number;
  /** After a flush, what the driver kept all the same, as most USB drivers do. */
  keptAtFlush?: number;
}

export function byteTime(settings: SerialSettings): number {
  const { baudRate, dataBits, parity, stopBits } = settings;
  const bits = 1 + dataBits + Number(parity !== "none") + stopBits;
  return baudRate === 0 ? 0 : bits * 1000 / baudRate;
}

function currentSettings(fd: number): SerialSettings | undefined {
  return unlessGone(() => readSettings(tcgetattr(fd)));
}

export function noteSent(
  fd: number,
  undrained: Undrained,
  count: number,
): void {
  if (count === 0) return;
  const time = now();
  // Only where the estimate is all that we have is it worth a call for each write.
  const settings = traits.driverHidesOutput ? currentSettings(fd) : undefined;
  const perByte = settings && byteTime(settings) || Infinity;
  const gone = (time - undrained.at) / perByte;
  undrained.bytes = Math.max(undrained.bytes - gone, 0) + count;
  undrained.at = time;
  undrained.keptAtFlush = undefined;
}

/** One wait for the output that was written so far. Dispose of it before the port is closed. */
export class Drain implements Disposable {
  /** Whether CTS held the output at the last look. */
  isHeld = false;
  /** Whether the device went while output was queued. */
  wasCutOff = false;
  readonly #channel: Channel;
  readonly #undrained: Undrained;
  readonly #settings: SerialSettings | undefined;
  readonly #watch = new OutputWatch(() => this.#poll());
  #queued = 0;
  #mayBlock = false;
  /** `tcdrain`, once the count is down to 0. */
  #call: InterruptibleCall | undefined;
  #offThread: "running" | "done" | undefined;
  /** When CTS was last seen to hold the output, and to let it go. */
  #lastHeld = 0;
  #lastFree = now();

  constructor(channel: Channel, undrained: Undrained) {
    this.#channel = channel;
    this.#undrained = undrained;
    this.#settings = currentSettings(channel.fd);
  }

  get stillFor(): number {
    return this.#watch.stillFor;
  }

  get isStuck(): boolean {
    return this.isStuckFor(STUCK_MS);
  }

  /** Whether it has stood still that much longer than all that can be left would need. */
  isStuckFor(patience: number): boolean {
    if (this.#lastHeld - this.#lastFree > patience) return true;
    const counted = this.#queued || HIDDEN_BYTES;
    // Someone else may have written, through the descriptor.
    const written = this.#undrained.bytes || this.#queued;
    const waited = Math.min(this.stillFor, now() - this.#lastHeld);
    return waited > patience + this.#timeFor(Math.min(counted, written));
  }

  /** Blocks until the output has left, which gives true, or until `givesUp`. */
  block(givesUp: () => boolean): boolean {
    this.#mayBlock = true;
    return this.#watch.block(givesUp);
  }

  wait(operation: Operation, givesUp?: () => boolean): Promise<boolean> {
    this.#mayBlock = false;
    return this.#watch.wait(operation, givesUp);
  }

  [Symbol.dispose](): void {
    this.#call?.interrupt();
  }

  #timeFor(bytes: number): number {
    return this.#settings === undefined ? 0 : bytes * byteTime(this.#settings);
  }

  #poll(): number | undefined {
    const { fd } = this.#channel;
    // Any other call would wait for that one.
    if (this.#offThread === "running" && !this.#mayBlock) return 0;
    if (this.#settings === undefined || drainWouldFreeze(fd)) return undefined;
    this.isHeld = this.#ctsHolds(this.#settings);
    if (this.isHeld) this.#lastHeld = now();
    else this.#lastFree = now();
    const queued = queuedOutput(fd);
    this.wasCutOff ||= queued < this.#queued && hasHungUp(fd);
    this.#queued = queued;
    if (this.#queued > 0 || !this.#driverIsDone(this.#settings)) {
      return this.#queued;
    }
    this.#undrained.bytes = 0;
    return undefined;
  }

  #ctsHolds({ flowControl }: SerialSettings): boolean {
    if (flowControl !== "hardware") return false;
    const lines = queryInt(this.#channel.fd, SYS.TIOCMGET);
    return lines !== undefined && (lines & POSIX.TIOCM_CTS) === 0;
  }

  /** For what the count leaves out: the driver's own queue, and the chip's. */
  #driverIsDone({ flowControl }: SerialSettings): boolean {
    const { fd } = this.#channel;
    this.#call ??= InterruptibleCall.start("tcdrain", fd);
    if (this.#call !== undefined) {
      if (!this.#call.isDone) return false;
      const wasSignalled = this.#call.result === -1 && !hasHungUp(fd);
      this.#call = undefined;
      return !wasSignalled;
    }
    // Here flow control could hold tcdrain for ever, so the time is counted instead.
    if (flowControl !== "none") return this.#hiddenTimeHasPassed();
    if (this.#mayBlock) unlessGone(() => tcdrain(fd));
    else if (this.#offThread === undefined) this.#drainOffThread();
    return this.#mayBlock || this.#offThread === "done";
  }

  #hiddenTimeHasPassed(): boolean {
    if (!traits.driverHidesOutput || isPty(this.#channel.fd)) return true;
    const { bytes, at } = this.#undrained;
    const needed = this.#timeFor(Math.min(bytes, HIDDEN_BYTES));
    return needed === 0 || now() >= Math.max(at, this.#lastHeld) + needed;
  }

  #drainOffThread(): void {
    const channel = this.#channel;
    const copy = duplicate("drain", channel.fd);
    if (traits.drainBlocksIoctls) channel.fixedRules = channel.rules;
    this.#offThread = "running";
    // It fails only for a port that has gone, which the caller looks for.
    tcdrainAsync(copy).catch(() => {}).then(() => {
      this.#offThread = "done";
      channel.fixedRules = undefined;
      closeAll(copy);
    });
  }
}
