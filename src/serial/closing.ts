// The end of a port whose output has not all left. Output that is leaving is never
// dropped, and output that is stuck never holds the event loop for long.

import { resolvePath } from "../../ffi/files.ts";
import { InterruptibleCall } from "../../ffi/interruptible.ts";
import { unlessGone } from "../calls/errors.ts";
import { terminalIdentity } from "../calls/identity.ts";
import { tcflush } from "../calls/line_control.ts";
import { type Channel, copyChannel } from "../io/channel.ts";
import { Operation } from "../io/operation.ts";
import { OutputWatch } from "../output/output_watch.ts";
import { closeAll } from "../io/syscalls.ts";
import { TCOFLUSH } from "../termios/constants.ts";
import { Drain, type Undrained } from "./drain.ts";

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

export class Closing {
  /** Our own way to the port, which is closed last. */
  readonly #channel: Channel;
  readonly #drain: Drain;
  readonly #unlock: (fd: number) => void;
  readonly #background = new Operation("close the port", {});

  constructor(fd: number, undrained: Undrained, unlock: (fd: number) => void) {
    this.#channel = copyChannel("close the port", fd);
    this.#drain = new Drain(this.#channel, undrained);
    this.#unlock = unlock;
  }

  /** Call it once the port's own descriptor is closed. */
  start(path: string, mayOutlast: boolean): void {
    const drain = this.#drain;
    const isSlow = (): boolean =>
      mayOutlast && drain.stillFor > LONGEST_BLOCK_MS;
    const hasLeft = drain.block(() => drain.isStuck || isSlow());
    if (hasLeft || drain.isStuck) return this.#end(hasLeft);
    unfinished.set(this, resolvePath(path));
    addEventListener("unload", this.finish);
    drain.wait(this.#background, () => drain.isStuck).then(
      (hasLeft) => this.#end(hasLeft),
      // `finish` has taken over.
      () => {},
    );
  }

  /** Blocks for the rest of the wait. */
  readonly finish = (): void => {
    this.#background.cancel(undefined);
    this.#end(this.#drain.block(() => this.#drain.isStuck));
  };

  #end(hasLeft: boolean): void {
    if (!this.#channel.isOpen) return;
    unfinished.delete(this);
    removeEventListener("unload", this.finish);
    this.#drain[Symbol.dispose]();
    this.#unlock(this.#channel.fd);
    this.#channel.close(hasLeft ? closeAll : closeStuck);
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
