// Telling whether the application listens for a signal too. Deno has no public
// way, but it holds one resource for each signal that anyone listens for. Where
// that cannot be seen, the answer is no, and `signals: false` is the way out.

import { listen } from "../io/signals.ts";

interface Internals {
  core?: { resources?: () => Record<string, string> };
}

function signalResources(): number | undefined {
  const deno = Deno as unknown as
    & { internal: symbol }
    & Record<symbol, Internals | undefined>;
  const resources = deno[deno.internal]?.core?.resources?.();
  return resources &&
    Object.values(resources).filter((name) => name === "signal").length;
}

/** Whether adding or removing a listener found others there. */
function sharesSignal(change: () => void): boolean {
  const before = signalResources();
  change();
  return before !== undefined && before === signalResources();
}

export function applicationListens(signal: Deno.Signal): boolean {
  return sharesSignal(listen(signal, () => {}));
}

/** Signals whose listener removed itself during the present dispatch. */
const justRemoved = new Set<Deno.Signal>();

/**
 * A one-shot listener that is older than ours is gone by the time that ours
 * runs. Seeing it go is the only way to know that it took the signal.
 */
function noteRemovals(): () => void {
  const original = Deno.removeSignalListener;
  const noting: typeof original = (signal, listener) => {
    original(signal, listener);
    justRemoved.add(signal);
    queueMicrotask(() => justRemoved.delete(signal));
  };
  Reflect.set(Deno, "removeSignalListener", noting);
  return () => {
    if (Deno.removeSignalListener === noting) {
      Reflect.set(Deno, "removeSignalListener", original);
    }
  };
}

/** Calls `handle` for each of these signals that nobody else hears. Returns a function that stops. */
export function listenUnlessHandled(
  signals: readonly Deno.Signal[],
  handle: (signal: Deno.Signal) => void,
): () => void {
  const removers = new Map<Deno.Signal, () => void>();
  let stopped = false;
  const add = (signal: Deno.Signal): void => {
    removers.set(
      signal,
      listen(signal, () => {
        const handled = justRemoved.has(signal);
        const shared = sharesSignal(removers.get(signal)!);
        // Not at once: Deno would find it at the end of its list and call it again.
        queueMicrotask(() => stopped || add(signal));
        if (!handled && !shared) handle(signal);
      }),
    );
  };
  const older = signals.filter((signal) => sharesSignal(() => add(signal)));
  const stopNoting = older.length > 0 ? noteRemovals() : undefined;
  return () => {
    stopped = true;
    stopNoting?.();
    for (const remove of removers.values()) remove();
  };
}
