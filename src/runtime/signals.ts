// All that we know of Deno's signal listeners. Each part says what Deno does, and
// what happens if that changes.

import { system } from "../../ffi/libc.ts";
import { isIgnored, withDisposition } from "../../ffi/signals.ts";
import { signalNumber } from "../../ffi/system.ts";
import { Alarm, defer, startTimer } from "./event_loop.ts";
import { releaseSignals } from "./sync_signals.ts";

type Listener = () => void;

interface Internals {
  core?: { resources?: () => Record<string, string> };
}

/** The ids of the entries for signals in Deno's resource table. */
function signalResources(): string | undefined {
  const deno = Deno as unknown as
    & { internal: symbol }
    & Record<symbol, Internals | undefined>;
  const resources = deno[deno.internal]?.core?.resources?.();
  if (resources === undefined) return undefined;
  return Object.keys(resources).filter((id) => resources[id] === "signal")
    .join();
}

/**
 * Whether a signal had other listeners while `change` added or removed one.
 *
 * Deno has no public way to ask. But its resource table holds one entry for each
 * signal that has a listener. If a later Deno hides that, the answer is always no: a
 * signal then ends the program in spite of its listener, unless `signals` is false.
 */
export function sharesSignal(change: () => void): boolean {
  const before = signalResources();
  change();
  return before !== undefined && before === signalResources();
}

/**
 * `Deno.addSignalListener` files a listener first and takes the signal over second, and
 * reads the name for each step. This is a name that differs between the two.
 */
function twoNames(filed: string, caught: string): Deno.Signal {
  const names = [filed];
  return { toString: (): string => names.pop() ?? caught } as Deno.Signal;
}

/**
 * Adds a listener that hears a signal which Deno has caught already, while new ones
 * have their usual effect. Returns whether that worked.
 *
 * If Deno read the name once, a signal that comes just before the last mode ends would be lost.
 */
function addWithoutCatching(signal: Deno.Signal, listener: Listener): boolean {
  try {
    Deno.addSignalListener(twoNames(signal, "no signal"), listener);
  } catch {
    return true;
  }
  Deno.removeSignalListener(signal, listener);
  return false;
}

/**
 * Keeps a signal caught without counting among its listeners, until the result is called.
 *
 * A thread of Deno's passes a signal on some time after it came, and gives it its usual
 * effect if it has no listener at that moment. If Deno read the name once, the second of
 * two quick signals could end or stop the process while `programListens` runs.
 */
function catchWithoutListening(signal: Deno.Signal): () => void {
  // Deno 2.2 has no such thread, and there the release would undo the program's listeners too.
  if (/^2\.[0-4]\./.test(Deno.version.deno)) return () => {};
  const alias = `held ${signal}` as Deno.Signal;
  const listener = (): void => {};
  const release = (): void => Deno.removeSignalListener(alias, listener);
  try {
    // This makes Deno's entry for the alias, which would take a third reading.
    release();
    Deno.addSignalListener(twoNames(alias, signal), listener);
  } catch {
    return () => {};
  }
  return release;
}

/** Deno's first listener for any signal takes these over too, and they then kill even under `nohup`. */
const TAKEN_OVER = ["SIGHUP", "SIGINT", "SIGTERM"] as const;

/** How long to wait for a marker signal, which never comes if the process blocks it. */
const MARKER_TIMEOUT_MS = 1000;

class SignalListeners {
  /** Whether we have had a listener, and so Deno has what it needs for more. */
  isSetUp = false;
  /** Ours that stand in for a signal's default action. */
  readonly #defaults = new Map<Deno.Signal, Listener>();
  /** Those that have just ended, and still hear a signal that was caught before. */
  readonly #lingering = new Map<Deno.Signal, Listener>();
  #lingersAnew = false;
  #isExpiring = false;
  /** Signals whose listener removed itself during the present dispatch. */
  readonly #justRemoved = new Set<Deno.Signal>();
  /** Signals that may be in the middle of a dispatch which is not ours to act on. */
  readonly #muted = new Set<Deno.Signal>();

  /** Adds a listener, and returns a function that removes it. */
  listen(signal: Deno.Signal, listener: Listener): () => void {
    if (!this.isSetUp) {
      this.isSetUp = true;
      const ignored = TAKEN_OVER.filter(isIgnored);
      for (const name of ignored) Deno.addSignalListener(name, () => {});
    }
    this.#stopLingering(signal);
    Deno.addSignalListener(signal, listener);
    return () => Deno.removeSignalListener(signal, listener);
  }

  /** Calls `act` for each of these signals that nobody else hears. Returns a function that stops. */
  listenUnlessHandled(
    signals: readonly Deno.Signal[],
    act: (signal: Deno.Signal) => void,
  ): () => void {
    const stops = signals.map((signal) =>
      this.#standInForDefault(signal, () => act(signal))
    );
    // First, so that the end of these is not noted.
    stops.unshift(this.#noteRemovals());
    return () => stops.forEach((stop) => stop());
  }

  /** Whether anything listens but what `listenUnlessHandled` has added. */
  programListens(signal: Deno.Signal): boolean {
    const own = this.#defaults.get(signal);
    if (own === undefined) return sharesSignal(this.listen(signal, () => {}));
    const remove = (): void => Deno.removeSignalListener(signal, own);
    const putBack = (): void => Deno.addSignalListener(signal, own);
    // With no listener, a second signal, as `deno task` and a hang-up send, would end
    // or stop the process with its mode on. An older Deno decides that as the signal
    // comes, so it is ignored meanwhile. A newer one decides later, and finds it caught.
    const isShared = withDisposition(signal, "ignore", () => {
      if (sharesSignal(remove)) return true;
      putBack();
      return false;
    });
    if (isShared) putBack();
    return isShared;
  }

  /**
   * Resolves once the listeners have heard any SIGHUP, SIGINT, SIGQUIT or SIGTERM that came before.
   *
   * One thread of Deno's passes signals on, lowest number first and at its own pace.
   * So we send a harmless one with a higher number, and wait for that. If the order
   * changed, a Ctrl-C for a child could end this process just after `lendTerminal`.
   */
  async dispatched(): Promise<void> {
    releaseSignals();
    const { promise, resolve } = Promise.withResolvers<void>();
    const stop = this.listen("SIGURG", resolve);
    // It also keeps the process alive, which a listener does not.
    const cancel = startTimer(MARKER_TIMEOUT_MS, resolve);
    system().raise(signalNumber("SIGURG"));
    await promise;
    await new Alarm().ringing();
    cancel();
    stop();
  }

  /** The same, and then for a signal that one of those listeners raised again, as signal-exit's does. */
  async dispatchedTwice(): Promise<void> {
    await this.dispatched();
    await this.dispatched();
  }

  /**
   * Deno calls a listener that is added during a dispatch, for that same signal. A new
   * dispatch may come before the mute ends, so use it only where one can be under way.
   */
  #mute(signal: Deno.Signal): void {
    this.#muted.add(signal);
    defer(() => this.#muted.delete(signal));
  }

  #standInForDefault(signal: Deno.Signal, act: Listener): () => void {
    const listener = (): void => {
      if (this.#muted.has(signal)) return;
      this.#mute(signal);
      // A listener that has just gone may have raised the signal again. Asking then could lose it.
      const handled = this.#justRemoved.has(signal) ||
        this.programListens(signal);
      // The process must not run out of work before it hears that second signal.
      if (handled) this.dispatchedTwice();
      else act();
    };
    // A lingering listener is owed a signal, and hands that on.
    if (!this.#lingering.has(signal)) this.#mute(signal);
    const stop = this.listen(signal, listener);
    const release = catchWithoutListening(signal);
    this.#defaults.set(signal, listener);
    return () => {
      this.#defaults.delete(signal);
      release();
      // Any other listener hears a signal that was caught.
      if (!sharesSignal(stop)) this.#linger(signal, listener);
    };
  }

  /**
   * A one-shot listener that is older than ours is gone by the time that ours runs.
   * To see it go, we wrap `Deno.removeSignalListener`, which `process.once` calls too.
   * If that stopped, a signal would end the program after such a listener had run.
   */
  #noteRemovals(): () => void {
    const original = Deno.removeSignalListener;
    const noting: typeof original = (signal, listener) => {
      original(signal, listener);
      this.#justRemoved.add(signal);
      defer(() => this.#justRemoved.delete(signal));
    };
    Reflect.set(Deno, "removeSignalListener", noting);
    return () => {
      if (Deno.removeSignalListener !== noting) return;
      Reflect.set(Deno, "removeSignalListener", original);
    };
  }

  /**
   * A signal that Deno has caught reaches its listeners only when the event loop next
   * turns, and is lost if the last one has gone by then. Leaving a listener in place
   * would not do: Ctrl-C could not end a program that is busy after its mode.
   */
  #linger(signal: Deno.Signal, act: Listener): void {
    const listener = (): void => {
      this.#stopLingering(signal);
      act();
    };
    if (!addWithoutCatching(signal, listener)) return;
    this.#lingering.set(signal, listener);
    this.#lingersAnew = true;
    if (!this.#isExpiring) this.#expireLingering();
  }

  async #expireLingering(): Promise<void> {
    this.#isExpiring = true;
    while (this.#lingersAnew) {
      this.#lingersAnew = false;
      // Two, because timers may come before signals within one turn.
      await new Alarm().ringing();
      await new Alarm().ringing();
    }
    this.#isExpiring = false;
    for (const signal of this.#lingering.keys()) this.#stopLingering(signal);
  }

  #stopLingering(signal: Deno.Signal): void {
    const listener = this.#lingering.get(signal);
    this.#lingering.delete(signal);
    if (listener !== undefined) Deno.removeSignalListener(signal, listener);
  }
}

export const signalListeners: SignalListeners = new SignalListeners();
