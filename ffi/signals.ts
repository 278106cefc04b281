// `struct sigaction` starts with its handler on every supported platform.

import { siginterruptAddress, system } from "./libc.ts";
import { LAYOUTS, OPAQUE_SIZE, signalNumber, SYS } from "./system.ts";

const HANDLERS = { default: 0n, ignore: 1n } as const;

function emptyAction(): BigUint64Array<ArrayBuffer> {
  return new BigUint64Array(OPAQUE_SIZE / 8);
}

/** Whether the process ignores a signal, as it does SIGHUP under `nohup`. */
export function isIgnored(signal: Deno.Signal): boolean {
  const action = emptyAction();
  system().sigaction(signalNumber(signal), null, action);
  return action[0] === HANDLERS.ignore;
}

/** Sets Deno's handler for a signal aside, until the result is called. */
export function setDisposition(
  signal: Deno.Signal,
  disposition: keyof typeof HANDLERS,
): () => void {
  const number = signalNumber(signal);
  const [action, previous] = [emptyAction(), emptyAction()];
  action[0] = HANDLERS[disposition];
  system().sigaction(number, action, previous);
  return () => void system().sigaction(number, previous, null);
}

/** The same, while `work` runs. */
export function withDisposition<T>(
  signal: Deno.Signal,
  disposition: keyof typeof HANDLERS,
  work: () => T,
): T {
  const restore = setDisposition(signal, disposition);
  try {
    return work();
  } finally {
    restore();
  }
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
    const found = emptyAction();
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

const replaced = emptyAction();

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
  readonly #denos = emptyAction();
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
