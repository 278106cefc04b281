// Turns of Deno's event loop, and the end of a Worker's.

import { system } from "../../ffi/libc.ts";
import { traits } from "../../ffi/traits.ts";

// Deno looks at its timers and sockets only when it has nothing else to do, or else
// once in some dozens of turns. Neither `setImmediate` nor work on another thread
// is sure to let it rest, but a timer rings only once it has. So we set one ahead
// of time, and waiting for it costs nothing when it is due.
// If Deno ever rang it without a rest, a busy terminal would starve sockets.

// Taken now, because a program's tests may fake it. Unlike `setTimeout`, it keeps
// no process alive and upsets no test's leak check.
const timeoutSignal = AbortSignal.timeout.bind(AbortSignal);

/** Rings when Deno has next looked at its timers and sockets. It is due within 2 ms. */
export class Alarm {
  readonly #signal = timeoutSignal(1);

  get hasRung(): boolean {
    return this.#signal.aborted;
  }

  /** Only for an alarm that has not rung. */
  ringing(): Promise<unknown> {
    return new Promise((resolve) => {
      this.#signal.addEventListener("abort", resolve);
    });
  }
}

/**
 * Usually lets the work that is ready run first. If the other thread is done before
 * Deno looks, as it often is on one processor, this resolves at once. So use it for
 * speed, and an `Alarm` where order matters. `setImmediate` would be sure, but it
 * waits for a millisecond on Deno 2.5, and takes 9 ms to load on 2.9.
 */
export function quickTurn(): Promise<unknown> {
  return system().getpgrpAsync();
}

// When a Worker is terminated, Deno runs none of its code, not even `unload`, and
// ends its thread. libc calls a destructor for each thread-specific value then, so
// a descriptor that is stored as such a value is closed with the Worker.
// If Deno ever kept the thread, those descriptors would stay open.

const keys = new Map<number, bigint>();

/** In a Worker, has `fd` closed when the Worker ends. Half of the system's keys are left for others. */
export function closeWithWorker(fd: number): void {
  if (!("WorkerGlobalScope" in globalThis)) return;
  const libc = system();
  if (libc.pthread_key_create === null) return;
  if (keys.size >= traits.threadKeys / 2) return;
  const created = new BigUint64Array(1);
  if (libc.pthread_key_create(created, libc.closeAddress) !== 0) return;
  const [key] = created;
  libc.pthread_setspecific!(key, BigInt(fd));
  keys.set(fd, key);
}

/** Call this before `fd` is closed, as its number may then be given out again. */
export function forgetWithWorker(fd: number): void {
  const key = keys.get(fd);
  if (key === undefined) return;
  keys.delete(fd);
  system().pthread_key_delete!(key);
}
