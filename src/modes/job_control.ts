import { system } from "../../ffi/libc.ts";
import { isIgnored } from "../../ffi/signals.ts";
import { signalNumber } from "../../ffi/system.ts";
import { checkCallback } from "../check.ts";
import { checkRoomForSignals } from "../io/syscalls.ts";
import { signalListeners } from "../runtime/signals.ts";
import { keeper, startLoan } from "./keeper.ts";

/**
 * Does what Ctrl-Z does outside raw mode: restores the terminal and stops the
 * job. It returns after `fg`, with the modes back on. Only a signal that the program
 * listens for, as from `kill %1`, makes it return without the terminal.
 *
 * @throws {Deno.errors.NotCapable} Without `--allow-ffi`, like every call.
 *
 * @example
 * ```ts ignore
 * import { readKeys, suspend } from "@ttykit/termios";
 *
 * for await (const event of readKeys()) {
 *   if (event.type === "key" && event.ctrlKey && event.key === "z") suspend();
 * }
 * ```
 */
export function suspend(): void {
  keeper().signalJob("SIGTSTP");
}

/**
 * Restores the user's terminal while `borrow` runs, then applies its modes again.
 * Older readers wait meanwhile, and Ctrl-C ends the child but not this process.
 * Any other terminal, such as a device, keeps its modes.
 *
 * @throws Whatever `borrow` throws, once the modes are back.
 *
 * @example
 * ```ts ignore
 * import { lendTerminal, rawMode } from "@ttykit/termios";
 *
 * using _mode = rawMode();
 * await lendTerminal(() => new Deno.Command("vi", { args: ["notes.txt"] }).spawn().status);
 * ```
 */
export async function lendTerminal<T>(
  borrow: () => T | Promise<T>,
): Promise<T> {
  checkCallback("lend the terminal", borrow);
  checkRoomForSignals();
  using undos = new DisposableStack();
  for (const signal of ["SIGINT", "SIGQUIT"] as const) {
    if (isIgnored(signal)) continue;
    // Listening, not ignoring, because the child would inherit that.
    undos.defer(signalListeners.listen(signal, () => {}));
  }
  const loan = startLoan();
  try {
    if (loan.ready !== undefined) await loan.ready;
    return await borrow();
  } finally {
    // A Ctrl-C that was meant for the child may not have been dispatched yet.
    await signalListeners.dispatched();
    undos.dispose();
    loan.takeBack();
  }
}

/** Does what a signal key does outside raw mode. It resolves only if the program lives on. */
export async function interruptJob(
  signal: "SIGINT" | "SIGQUIT",
): Promise<void> {
  checkRoomForSignals();
  if (!keeper().programListens(signal)) return keeper().signalJob(signal);
  system().kill(0, signalNumber(signal));
  await signalListeners.dispatchedTwice();
}
