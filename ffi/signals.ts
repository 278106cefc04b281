// `struct sigaction` starts with its handler on every supported platform.

import { siginterruptAddress, system } from "./libc.ts";
import { LAYOUTS, OPAQUE_SIZE, signalNumber, SYS } from "./system.ts";

const HANDLERS = { default: 0n, ignore: 1n } as const;

/** Whether the process ignores a signal, as it does SIGHUP under `nohup`. */
export function isIgnored(signal: Deno.Signal): boolean {
  const action = new BigUint64Array(OPAQUE_SIZE / 8);
  system().sigaction(signalNumber(signal), null, action);
  return action[0] === HANDLERS.ignore;
}

/** Runs `work` with Deno's handler for a signal set aside. */
export function withDisposition<T>(
  signal: Deno.Signal,
  disposition: keyof typeof HANDLERS,
  work: () => T,
): T {
  const action = new BigUint64Array(OPAQUE_SIZE / 8);
  const previous = new BigUint64Array(OPAQUE_SIZE / 8);
  action[0] = HANDLERS[disposition];
  system().sigaction(signalNumber(signal), action, previous);
  try {
    return work();
  } finally {
    system().sigaction(signalNumber(signal), previous, null);
  }
}

/** Gives a signal its usual effect, whoever listens, until the result is called. */
export function useDefault(signal: Deno.Signal): () => void {
  const number = signalNumber(signal);
  const previous = new BigUint64Array(OPAQUE_SIZE / 8);
  system().sigaction(number, new BigUint64Array(OPAQUE_SIZE / 8), previous);
  return () => void system().sigaction(number, previous, null);
}

/**
 * For a signal that has a handler. The result ends the watch, and tells whether the
 * signal came. The kernel shows that by resetting the handler as it calls it.
 */
export function watchForSignal(signal: Deno.Signal): () => boolean {
  const number = signalNumber(signal);
  const previous = new Uint32Array(OPAQUE_SIZE / 4);
  system().sigaction(number, null, previous);
  const once = previous.slice();
  once[LAYOUTS.sigaction.sa_flags / 4] |= SYS.SA_RESETHAND;
  system().sigaction(number, once, null);
  return () => {
    const found = new BigUint64Array(OPAQUE_SIZE / 8);
    system().sigaction(number, previous, found);
    return found[0] === HANDLERS.default;
  };
}

/** Lets a signal kill or stop the process, whoever listens. A stop returns once it is over. */
export function raiseDefault(signal: Deno.Signal): void {
  withDisposition(
    signal,
    "default",
    () => system().raise(signalNumber(signal)),
  );
}

const replaced = new BigUint64Array(OPAQUE_SIZE / 8);

function flagsOf(action: BigUint64Array): number {
  return new DataView(action.buffer).getInt32(LAYOUTS.sigaction.sa_flags, true);
}

/**
 * Notes a signal in place of Deno's handler, for code that cannot wait for a listener.
 *
 * A handler must be C, and `siginterrupt` fits. Called as one, it clears SA_RESTART in
 * its own signal's action, where we can see that, and a second signal does no harm.
 * Deno's flags, which we keep, have SA_RESTART, and SA_SIGINFO for a second argument.
 */
export class SignalTrap {
  readonly #number: number;
  readonly #denos = new BigUint64Array(OPAQUE_SIZE / 8);
  readonly #ours: BigUint64Array<ArrayBuffer>;

  /** Gives `undefined` for a signal that is not caught, or that another copy of the package has trapped. */
  static set(signal: Deno.Signal): SignalTrap | undefined {
    const trap = new SignalTrap(signal);
    const [handler] = trap.#denos;
    if (handler <= HANDLERS.ignore || handler === trap.#ours[0]) {
      return undefined;
    }
    trap.#swap(trap.#ours);
    return trap;
  }

  private constructor(signal: Deno.Signal) {
    this.#number = signalNumber(signal);
    system().sigaction(this.#number, null, this.#denos);
    this.#ours = this.#denos.slice();
    this.#ours[0] = siginterruptAddress();
  }

  /** Whether the signal has come since the last call. */
  take(): boolean {
    return this.#swap(this.#ours);
  }

  /** Gives the signal back to Deno, and raises it for Deno if it has come. */
  release(): void {
    if (this.#swap(this.#denos)) system().raise(this.#number);
  }

  /** Raises the signal for Deno, and goes on trapping it. */
  passOn(): void {
    this.#swap(this.#denos);
    system().raise(this.#number);
    this.#swap(this.#ours);
  }

  /** Sets the action, and tells whether the signal came under the one before. */
  #swap(action: BigUint64Array<ArrayBuffer>): boolean {
    system().sigaction(this.#number, action, replaced);
    return flagsOf(replaced) !== flagsOf(this.#ours);
  }
}
