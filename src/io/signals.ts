import { system } from "../../ffi/libc.ts";
import { isIgnored } from "../../ffi/signals.ts";
import { signalNumber } from "../../ffi/system.ts";
import { nextTurn } from "./fairness.ts";

/** How long to wait for a marker, which never comes if the process blocks it. */
const MARKER_TIMEOUT_MS = 1000;

let guarded = false;

/**
 * Adds a signal listener, and returns a function that removes it.
 *
 * Deno's first listener for any signal also takes over these three, and from
 * then on they kill. One that was ignored, as under `nohup`, is kept harmless.
 */
export function listen(signal: Deno.Signal, listener: () => void): () => void {
  if (!guarded) {
    guarded = true;
    const ignored = (["SIGHUP", "SIGINT", "SIGTERM"] as const).filter(
      isIgnored,
    );
    for (const name of ignored) Deno.addSignalListener(name, () => {});
  }
  const { removeSignalListener } = Deno;
  Deno.addSignalListener(signal, listener);
  return () => removeSignalListener(signal, listener);
}

/**
 * Resolves once the listeners have heard any SIGINT or SIGQUIT that came before.
 * One thread of Deno's passes signals on, lowest number first and at its own
 * pace, so this sends a harmless one after them and waits for that.
 */
export async function interruptsDispatched(): Promise<void> {
  const { promise, resolve } = Promise.withResolvers<void>();
  const stop = listen("SIGURG", resolve);
  // It also keeps the process alive, which a listener does not.
  const timer = setTimeout(resolve, MARKER_TIMEOUT_MS);
  system().raise(signalNumber("SIGURG"));
  await promise;
  await nextTurn();
  clearTimeout(timer);
  stop();
}
