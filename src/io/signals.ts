import { isIgnored } from "../../ffi/signals.ts";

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
