// The end of a port whose output has not all left. Output that is leaving is never
// dropped. Output that is held is waited for in the background, and its loss is reported.

import { resolvePath } from "../../ffi/files.ts";
import { InterruptibleCall } from "../../ffi/interruptible.ts";
import { codedError, unlessGone } from "../calls/errors.ts";
import { terminalIdentity } from "../calls/identity.ts";
import { tcflush } from "../calls/line_control.ts";
import { Channel } from "../io/channel.ts";
import { Operation } from "../io/operation.ts";
import { OutputWatch, queuedOutput } from "../output/output_watch.ts";
import { closeAll } from "../io/syscalls.ts";
import { TCOFLUSH } from "../termios/constants.ts";
import { Drain, type Undrained } from "./drain.ts";

/** How long output may stand still before it is dropped: Linux's own `closing_wait`. */
const PATIENCE_MS = 30_000;
/** The longest that `close` blocks with no sign of movement. The rest of the wait is in the background. */
const LONGEST_BLOCK_MS = 1500;
/** How long the kernel's `close` gets to return by itself. */
const CLOSE_MS = 50;

/** The closes that go on in the background, each with the device's real path. */
const unfinished = new Map<Closing, string | undefined>();

/**
 * Most USB drivers cannot flush, and their `close` then waits for half a minute. So
 * it is made on another thread, and interrupted, which drops the output.
 */
function closeStuck(fd: number): void {
  unlessGone(() => tcflush(fd, TCOFLUSH));
  const terminal = terminalIdentity(fd);
  const call = InterruptibleCall.start("close", fd);
  if (call === undefined) return closeAll(fd);
  const watch = new OutputWatch(() => call.isDone ? undefined : 0);
  // Interrupted before it has begun, it would leave the descriptor open.
  const hasBegun = (): boolean => terminalIdentity(fd) !== terminal;
  watch.block(() => watch.stillFor > CLOSE_MS && hasBegun());
  call.interrupt();
}

/** What a port hands over as it closes. */
export interface Handover {
  readonly fd: number;
  readonly path: string;
  readonly undrained: Undrained;
  /** Runs just before the descriptor is closed. */
  release(): void;
  /** Hears of the end, with an error if output was dropped. */
  onEnd(loss: Error | undefined): void;
}

export function lossError(path: string, cause: string): Error {
  const message = `Cannot send all of the output: ${path} ${cause}`;
  return codedError("close", "EIO", message);
}

/** Call one of its three ways to wait. */
export class Closing {
  readonly #port: Handover;
  readonly #channel: Channel;
  readonly #drain: Drain;
  /** Whether all that is queued was given up by a flush. */
  readonly #isFlushed: boolean;
  readonly #background = new Operation("close the port", {});

  constructor(port: Handover) {
    this.#port = port;
    this.#channel = new Channel(port.fd);
    this.#drain = new Drain(this.#channel, port.undrained);
    // Someone else may have written since, through the descriptor.
    this.#isFlushed =
      queuedOutput(port.fd) <= (port.undrained.keptAtFlush ?? -1);
  }

  readonly #givesUp = (): boolean =>
    this.#isFlushed || this.#drain.isStuckFor(PATIENCE_MS);

  /** Blocks while it sees the output move, so that the port is usually free on return. */
  blockWhileMoving(): void {
    const drain = this.#drain;
    const isSlow = (): boolean =>
      drain.isHeld || drain.isStuck || drain.stillFor > LONGEST_BLOCK_MS;
    if (drain.block(() => this.#givesUp() || isSlow())) this.#end(true);
    else this.inBackground();
  }

  inBackground(): void {
    if (this.#givesUp()) return this.finish();
    unfinished.set(this, resolvePath(this.#port.path));
    addEventListener("unload", this.finish);
    this.#drain.wait(this.#background, this.#givesUp).then(
      (hasLeft) => this.#end(hasLeft),
      // A wait that blocks needs no spare descriptor.
      this.finish,
    );
  }

  /** Blocks for the rest of the wait. */
  readonly finish = (): void => {
    if (!this.#channel.isOpen) return;
    this.#background.cancel(undefined);
    this.#end(this.#drain.block(this.#givesUp));
  };

  #end(hasLeft: boolean): void {
    if (!this.#channel.isOpen) return;
    unfinished.delete(this);
    removeEventListener("unload", this.finish);
    this.#drain[Symbol.dispose]();
    this.#port.release();
    this.#channel.close(hasLeft ? closeAll : closeStuck);
    this.#port.onEnd(this.#loss(hasLeft));
  }

  #loss(hasLeft: boolean): Error | undefined {
    const { path } = this.#port;
    if (this.#isFlushed) return undefined;
    if (this.#drain.wasCutOff) return lossError(path, "has gone");
    if (hasLeft) return undefined;
    return lossError(
      path,
      `took none of it for ${
        PATIENCE_MS / 1000
      } s, so the rest was dropped; check the device and its flow control`,
    );
  }
}

/** Call it before opening a port, which an earlier close may still hold. */
export function finishClosing(path: string): void {
  if (unfinished.size === 0) return;
  const device = resolvePath(path);
  for (const [closing, held] of unfinished) {
    if (held === device) closing.finish();
  }
}
