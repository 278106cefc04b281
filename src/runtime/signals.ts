// All that we know of Deno's signal listeners.

import { system } from "../../ffi/libc.ts";
import { isIgnored, withDisposition } from "../../ffi/signals.ts";
import { signalNumber } from "../../ffi/system.ts";
import { Alarm } from "./event_loop.ts";

// Deno's first listener for any signal also takes over SIGHUP, SIGINT and
// SIGTERM, and from then on they kill, even one that was ignored, as under
// `nohup`. So each of those gets a listener that does nothing. If Deno stops
// doing this, those listeners are merely needless.

const TAKEN_OVER = ["SIGHUP", "SIGINT", "SIGTERM"] as const;

let keptIgnored: Deno.Signal[] | undefined;

/** Adds a signal listener, and returns a function that removes it. */
export function listen(signal: Deno.Signal, listener: () => void): () => void {
  if (keptIgnored === undefined) {
    keptIgnored = TAKEN_OVER.filter(isIgnored);
    for (const name of keptIgnored) Deno.addSignalListener(name, () => {});
  }
  Deno.addSignalListener(signal, listener);
  return () => Deno.removeSignalListener(signal, listener);
}

// Deno has no public way to ask whether anyone listens for a signal. But its
// internal resource table holds one entry for each signal that has a listener,
// which it replaces if the last one goes and another comes. If a later Deno hides
// that, the answer is always no: a signal then ends the program in spite of its
// listener, and `signals: false` is the way out.

interface Internals {
  core?: { resources?: () => Record<string, string> };
}

/** The ids of the entries for signals. */
function signalResources(): string | undefined {
  const deno = Deno as unknown as
    & { internal: symbol }
    & Record<symbol, Internals | undefined>;
  const resources = deno[deno.internal]?.core?.resources?.();
  if (resources === undefined) return undefined;
  return Object.keys(resources).filter((id) => resources[id] === "signal")
    .join();
}

/** Whether a signal had other listeners all the while that `change` added or removed one. */
export function sharesSignal(change: () => void): boolean {
  const before = signalResources();
  change();
  return before !== undefined && before === signalResources();
}

// A one-shot listener that is older than ours is gone by the time that ours
// runs. Seeing it go is the only way to know that it took the signal, so we wrap
// `Deno.removeSignalListener`, which `process.once` and `process.off` call too.
// If they stopped, a signal would end the program after such a listener had run.

/** Signals whose listener removed itself during the present dispatch. */
const justRemoved = new Set<Deno.Signal>();

export function wasJustRemoved(signal: Deno.Signal): boolean {
  return justRemoved.has(signal);
}

/** Returns a function that stops. */
export function noteRemovals(): () => void {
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

// To see whether a program listens for a signal, we take our listener away for an
// instant. A second signal just then, as `deno task`, `npm run` and a hang-up send,
// would end the process with its mode on. But `Deno.addSignalListener` reads the
// name twice: to file the listener, and to take the signal over. With a name of our
// own the first time, the signal stays caught and has no listener that counts.
// If Deno changes that, a burst of signals can leave a terminal in its mode.

/** Before 2.4.2, a signal has its usual effect as soon as any one of its names has no listener. */
function forgetsHolds(): boolean {
  return /^2\.([0-3]\.|4\.[01]\b)/.test(Deno.version.deno);
}

/** Keeps Deno from giving the signal its usual effect. Returns a function that stops. */
export function holdSignal(signal: Deno.Signal): () => void {
  // Releasing it would let the signal end a program that still listens.
  if (forgetsHolds()) return () => {};
  const ownName = `${signal}, held by termios` as Deno.Signal;
  const listener = (): void => {};
  const release = (): void => Deno.removeSignalListener(ownName, listener);
  // The first use of a name reads it once more.
  release();
  const names = [signal, ownName];
  const name = { toString: (): string => names.pop() ?? ownName };
  try {
    Deno.addSignalListener(name as Deno.Signal, listener);
  } catch {
    // The signal is not held, which must not stop a mode.
  }
  return release;
}

/** Runs `work`, which takes our listener away and puts it back. Where a hold is no help, a signal meanwhile is dropped. */
export function whileUnheard<T>(signal: Deno.Signal, work: () => T): T {
  if (!forgetsHolds()) return work();
  return withDisposition(signal, "ignore", work);
}

// A signal that Deno has caught reaches its listeners only when the event loop next
// turns, and is lost if the last one has gone by then. Leaving a listener in place
// would not do: Ctrl-C could not end a program that is busy after its mode.
// But `Deno.addSignalListener` notes a listener first and takes the signal over
// second, and reads the name for each step. With a name that is wrong the second
// time, the listener hears what was caught, while new signals have their usual effect.
// If Deno changes that, a signal that comes just before the last mode ends is lost.

const listeners = new Map<Deno.Signal, () => void>();
let isNew = false;
let isExpiring = false;

function goodOnce(signal: Deno.Signal): Deno.Signal {
  const names = [signal];
  const name = { toString: (): string => names.pop() ?? "no signal" };
  return name as Deno.Signal;
}

/** Whether the listener is in place and the signal is not taken over. */
function addUnbound(signal: Deno.Signal, listener: () => void): boolean {
  try {
    Deno.addSignalListener(goodOnce(signal), listener);
  } catch {
    return true;
  }
  Deno.removeSignalListener(signal, listener);
  return false;
}

async function expire(): Promise<void> {
  isExpiring = true;
  while (isNew) {
    isNew = false;
    // Two, because timers may come before signals within one turn.
    await new Alarm().ringing();
    await new Alarm().ringing();
  }
  isExpiring = false;
  for (const signal of listeners.keys()) forgetLate(signal);
}

/** Calls `act` if Deno had caught the signal before its last listener went. It does nothing if there are others. */
export function hearLate(signal: Deno.Signal, act: () => void): void {
  const listener = (): void => {
    forgetLate(signal);
    act();
  };
  if (!addUnbound(signal, listener)) return;
  listeners.set(signal, listener);
  isNew = true;
  if (!isExpiring) expire();
}

/** Until this is called, or a few milliseconds pass, the signal seems to have a listener. */
export function forgetLate(signal: Deno.Signal): void {
  const listener = listeners.get(signal);
  listeners.delete(signal);
  if (listener !== undefined) Deno.removeSignalListener(signal, listener);
}

// One thread of Deno's passes signals on to their listeners, lowest number first
// and at its own pace. To know that a signal has been heard, we send a harmless
// one with a higher number after it, and wait for that. If the order changed, a
// Ctrl-C that was meant for a child could end this process just after
// `lendTerminal`.

/** How long to wait for the marker, which never comes if the process blocks it. */
const MARKER_TIMEOUT_MS = 1000;

/** Resolves once the listeners have heard any SIGHUP, SIGINT, SIGQUIT or SIGTERM that came before. */
export async function signalsDispatched(): Promise<void> {
  const { promise, resolve } = Promise.withResolvers<void>();
  const stop = listen("SIGURG", resolve);
  // It also keeps the process alive, which a listener does not.
  const timer = setTimeout(resolve, MARKER_TIMEOUT_MS);
  system().raise(signalNumber("SIGURG"));
  await promise;
  await new Alarm().ringing();
  clearTimeout(timer);
  stop();
}

/** The same, and then for a signal that one of those listeners raised again, as signal-exit's does. */
export async function echoesDispatched(): Promise<void> {
  await signalsDispatched();
  await signalsDispatched();
}

// A signal listener that stands in for the signal's default action: it acts only
// when the program has no listener of its own.

const lastListeners = new Map<Deno.Signal, () => void>();

export function programListens(signal: Deno.Signal): boolean {
  forgetLate(signal);
  const own = lastListeners.get(signal);
  if (own === undefined) return sharesSignal(listen(signal, () => {}));
  const leaveAndReturn = (): void => {
    Deno.removeSignalListener(signal, own);
    Deno.addSignalListener(signal, own);
  };
  return whileUnheard(signal, () => sharesSignal(leaveAndReturn));
}

function listenLast(signal: Deno.Signal, act: () => void): () => void {
  let muted = false;
  // Deno calls a listener that is added during a dispatch, for that same signal.
  const muteForThisDispatch = (): void => {
    muted = true;
    queueMicrotask(() => {
      muted = false;
    });
  };
  const listener = (): void => {
    if (muted) return;
    muteForThisDispatch();
    // A listener that has just gone may have raised the signal again. Asking then could lose it.
    const handled = wasJustRemoved(signal) || programListens(signal);
    // The process must not run out of work before it hears that second signal.
    if (handled) echoesDispatched();
    else act();
  };
  forgetLate(signal);
  muteForThisDispatch();
  lastListeners.set(signal, listener);
  const stop = listen(signal, listener);
  const release = holdSignal(signal);
  return () => {
    lastListeners.delete(signal);
    release();
    stop();
    muteForThisDispatch();
    hearLate(signal, listener);
  };
}

/** Calls `act` for each of these signals that nobody else hears. Returns a function that stops. */
export function listenUnlessHandled(
  signals: readonly Deno.Signal[],
  act: (signal: Deno.Signal) => void,
): () => void {
  const stops = signals.map((signal) => listenLast(signal, () => act(signal)));
  stops.push(noteRemovals());
  return () => stops.forEach((stop) => stop());
}
