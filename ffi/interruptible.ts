// A blocking call on a thread of its own, which unlike Deno's threads can be
// interrupted, and keeps no process alive. The thread runs nothing but that call.

import { system } from "./libc.ts";
import { traits } from "./traits.ts";

export class InterruptibleCall {
  /** What the call returned, once {@linkcode isDone}. */
  result: number | undefined;
  #thread: bigint | undefined;

  private constructor(thread: bigint) {
    this.#thread = thread;
  }

  /** `undefined` where the system cannot interrupt one, or has no thread to spare. */
  static start(
    name: "tcdrain" | "close",
    fd: number,
  ): InterruptibleCall | undefined {
    const libc = system();
    if (!traits.cancelInterruptsDriver || libc.pthread_tryjoin_np === null) {
      return undefined;
    }
    const call = name === "close" ? libc.closeAddress : libc.tcdrainAddress;
    const thread = new BigUint64Array(1);
    const failure = libc.pthread_create!(thread, null, call, BigInt(fd));
    return failure === 0 ? new InterruptibleCall(thread[0]) : undefined;
  }

  get isDone(): boolean {
    if (this.#thread === undefined) return true;
    const returned = new Int32Array(2);
    if (system().pthread_tryjoin_np!(this.#thread, returned) !== 0) {
      return false;
    }
    this.#thread = undefined;
    this.result = returned[0];
    return true;
  }

  /** Ends the call's wait, and lets its thread go. Safe once it is done. */
  interrupt(): void {
    if (this.isDone) return;
    system().pthread_cancel!(this.#thread!);
    system().pthread_detach!(this.#thread!);
    this.#thread = undefined;
  }
}
