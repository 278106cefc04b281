// `struct sigaction` starts with its handler on every supported platform.

import { system } from "./libc.ts";
import { OPAQUE_SIZE, signalNumber } from "./system.ts";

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

/** Lets a signal kill or stop the process, whoever listens. A stop returns once it is over. */
export function raiseDefault(signal: Deno.Signal): void {
  withDisposition(
    signal,
    "default",
    () => system().raise(signalNumber(signal)),
  );
}
