// Hearing signals in synchronous code.
//
// Deno calls a signal's listeners from its event loop, and `Deno.stdin.readSync` holds
// that up. So the listeners that a mode adds would make such a read deaf to Ctrl-C. We
// therefore trap those signals until the code that is running now has ended, and wrap
// the read so that it looks at the traps while it waits. A signal that nobody has taken
// by then goes on to Deno. If Deno's handler lost its flags, a trapped signal would be lost.

import { SignalTrap } from "../../ffi/signals.ts";
import { defer, isWorker } from "./event_loop.ts";
import { replaceMethod } from "./patch.ts";

const traps = new Map<Deno.Signal, SignalTrap>();

/** Keeps these signals from Deno until the next microtask. Each must have a listener. */
export function trapSignals(signals: readonly Deno.Signal[]): void {
  // A Worker may be terminated before it can release them.
  if (traps.size > 0 || isWorker()) return;
  for (const signal of signals) {
    const trap = SignalTrap.set(signal);
    if (trap !== undefined) traps.set(signal, trap);
  }
  defer(releaseSignals);
}

/** Takes one of the signals that have come, which Deno then does not hear of. */
export function takeSignal(): Deno.Signal | undefined {
  return traps.keys().find((signal) => traps.get(signal)!.take());
}

/** Gives a signal that was taken to Deno's listeners after all. */
export function passSignalOn(signal: Deno.Signal): void {
  traps.get(signal)?.passOn();
}

export function releaseSignals(): void {
  for (const trap of traps.values()) trap.release();
  traps.clear();
}

/**
 * Calls `wait` before each `Deno.stdin.readSync`, which reads only if that returns true,
 * and gives `null` otherwise. Returns a function that takes the wrapper off.
 */
export function wrapReadSync(wait: (size: number) => boolean): () => void {
  const owner: typeof Deno.stdin = Object.getPrototypeOf(Deno.stdin);
  const original = owner.readSync;
  let isOn = true;
  function wrapper(this: unknown, buffer: Uint8Array): number | null {
    // Deno deals with an empty buffer, and with what is no buffer.
    const mustWait = isOn && buffer?.length > 0;
    if (mustWait && !wait(buffer.length)) return null;
    return original.call(this, buffer);
  }
  const restore = replaceMethod(owner, "readSync", wrapper);
  return () => {
    isOn = false;
    restore();
  };
}
