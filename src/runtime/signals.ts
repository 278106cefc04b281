// All that we know of Deno's signal listeners.
//
// A mode must restore the terminal before a signal ends the process, and must do
// nothing if the program listens for that signal itself. Deno has no call for either,
// so this file builds them from how it works:
//
// 1. A signal's first listener gives it an entry in Deno's resource table, and from
//    then on Deno catches it. Removing the last listener removes the entry.
// 2. A thread of Deno's picks a caught signal up a little later. If it has no entry at
//    that moment, it has its usual effect, such as ending the process.
// 3. Otherwise it waits for the event loop's next turn, which calls all its listeners
//    in one go: a dispatch. If the last listener has gone by then, the signal is lost.
//
// Each part below also says what happens if Deno changes.

import { system } from "../../ffi/libc.ts";
import { isIgnored } from "../../ffi/signals.ts";
import { signalNumber } from "../../ffi/system.ts";
import { Alarm, defer, startTimer } from "./event_loop.ts";
import { replaceMethod } from "./patch.ts";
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
 * Runs `change`, which adds or removes one listener, and tells whether its signal has
 * others. Only the first and the last listener change the resource table.
 *
 * If Deno hid that table, the answer would always be no. A signal would then end the
 * program in spite of its listener, unless `signals` is false.
 */
export function sharesSignal(change: () => void): boolean {
  const before = signalResources();
  change();
  return before !== undefined && before === signalResources();
}

/**
 * `Deno.addSignalListener` takes two steps, and turns the name into a string for each:
 * it puts the listener on that name's list, and then catches that name's signal. This
 * name reads as `listed` and then as `caught`, which lets us have one step without the other.
 */
function twoNames(listed: string, caught: string): Deno.Signal {
  const names = [listed];
  return { toString: (): string => names.pop() ?? caught } as Deno.Signal;
}

/**
 * Takes only the first step, as the second throws for a name that is no signal. The
 * listener hears a signal that is waiting for its dispatch, and a new one has its usual
 * effect. Returns whether that worked.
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
 * Takes only the second step, with a listener on a list of its own. Until the result is
 * called, the signal is caught even while it has no real listener, as in `programListens`.
 *
 * If Deno read the name once, the second of two quick signals could end the process there.
 */
function catchWithoutListening(signal: Deno.Signal): () => void {
  const alias = `held ${signal}` as Deno.Signal;
  const listener = (): void => {};
  const release = (): void => Deno.removeSignalListener(alias, listener);
  try {
    // This has Deno make the alias's list now, for which it would read the name once more.
    release();
    Deno.addSignalListener(twoNames(alias, signal), listener);
  } catch {
    return () => {};
  }
  return release;
}

/** Deno's first listener for any signal makes it catch these too. They would then kill even under `nohup`. */
const TAKEN_OVER = ["SIGHUP", "SIGINT", "SIGTERM"] as const;

/** How long `dispatched` waits for its SIGURG, which never comes if the process blocks it. */
const MARKER_TIMEOUT_MS = 1000;

class SignalListeners {
  /** Whether we have had a listener, and so Deno has what it needs for more. */
  isSetUp = false;
  /** The listeners of `listenUnlessHandled`, which act in place of a signal's usual effect. */
  readonly #defaults = new Map<Deno.Signal, Listener>();
  /** Those that have just ended. See `#linger`. */
  readonly #lingering = new Map<Deno.Signal, Listener>();
  /** Whether one has begun to linger since `#expireLingering` began its wait. */
  #lingersAnew = false;
  #isExpiring = false;
  /** Signals that have lost a listener during this dispatch. See `#noteRemovals`. */
  readonly #justRemoved = new Set<Deno.Signal>();
  /** Signals that we do not act on during this dispatch. See `#mute`. */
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
    using undos = new DisposableStack();
    for (const signal of signals) {
      undos.defer(this.#actForDefault(signal, () => act(signal)));
    }
    // Last, and so undone first: the end of our own listeners must not be noted.
    undos.defer(this.#noteRemovals());
    const stops = undos.move();
    return () => stops.dispose();
  }

  /** Whether anything listens but what `listenUnlessHandled` has added. */
  programListens(signal: Deno.Signal): boolean {
    const own = this.#defaults.get(signal);
    if (own === undefined) return sharesSignal(this.listen(signal, () => {}));
    // Ours comes off for a moment, to see whether it was the last.
    const isShared = sharesSignal(() => Deno.removeSignalListener(signal, own));
    Deno.addSignalListener(signal, own);
    return isShared;
  }

  /**
   * Resolves once the listeners have heard any SIGHUP, SIGINT, SIGQUIT or SIGTERM that came before.
   *
   * Deno's thread picks signals up lowest number first. So we send ourselves SIGURG,
   * which is harmless and has a higher number, and wait to hear that. If the order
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
    // The other signal's dispatch may come later in this same turn.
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
   * A listener that is added during a dispatch is called in that same dispatch. Ours is
   * added in one by `programListens`, or by a listener that enters a mode, and must not
   * act then. So it does nothing until the next microtask. That could also hide a new
   * signal, so mute only where a dispatch can be under way.
   */
  #mute(signal: Deno.Signal): void {
    this.#muted.add(signal);
    defer(() => this.#muted.delete(signal));
  }

  #actForDefault(signal: Deno.Signal, act: Listener): () => void {
    const listener = (): void => {
      if (this.#muted.has(signal)) return;
      this.#mute(signal);
      // A listener that has just gone has handled it. It may also have raised the signal
      // again, as signal-exit's does, and `programListens` could lose that one.
      const handled = this.#justRemoved.has(signal) ||
        this.programListens(signal);
      // This keeps the process alive until it has heard such a second signal.
      if (handled) this.dispatchedTwice();
      else act();
    };
    // If one lingers, a dispatch that comes now is of a signal that we have yet to act on.
    if (!this.#lingering.has(signal)) this.#mute(signal);
    const stop = this.listen(signal, listener);
    const release = catchWithoutListening(signal);
    this.#defaults.set(signal, listener);
    return () => {
      this.#defaults.delete(signal);
      release();
      // If the program has a listener, that one hears a signal that is waiting.
      if (!sharesSignal(stop)) this.#linger(signal, listener);
    };
  }

  /**
   * A one-shot listener that runs before ours has gone by then, so `programListens`
   * misses it. To see it go, we wrap `Deno.removeSignalListener`, which `process.once`
   * calls too. If that stopped, the signal would end the program after such a listener.
   */
  #noteRemovals(): () => void {
    const original = Deno.removeSignalListener;
    const noting: typeof original = (signal, listener) => {
      original(signal, listener);
      this.#justRemoved.add(signal);
      defer(() => this.#justRemoved.delete(signal));
    };
    return replaceMethod(Deno, "removeSignalListener", noting);
  }

  /**
   * A signal may be waiting for its dispatch as the last mode ends, and would be lost.
   * So `act` lingers on the signal's list for two turns of the event loop. An ordinary
   * listener would not do: Ctrl-C could not end a program that is busy after its mode.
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
