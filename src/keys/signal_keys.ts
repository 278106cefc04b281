// Signal keys that the kernel has let through: those that came as escape sequences, and
// those that were typed ahead while the terminal was raw.

import { system } from "../../ffi/libc.ts";
import { signalNumber } from "../../ffi/system.ts";
import { isControlling } from "../calls/identity.ts";
import type { Operation } from "../io/operation.ts";
import type { InputEvent } from "../decode/events.ts";
import type { Keyboard } from "./keyboard.ts";
import { type KeySignal, signalOf } from "../decode/typed.ts";

function signalKeyOf(
  { previous }: Keyboard,
  event: InputEvent,
): KeySignal | undefined {
  if (event.type !== "key" || previous === undefined) return undefined;
  return signalOf(event, previous);
}

/** If the event is such a key, does what the kernel would have done. */
export function actsAsSignalKey(
  keyboard: Keyboard,
  event: InputEvent,
): boolean {
  const signal = signalKeyOf(keyboard, event);
  if (signal === undefined) return false;
  // A key on someone else's terminal must not signal this process.
  if (isControlling(keyboard.fd)) system().kill(0, signalNumber(signal));
  return true;
}

/** Reads ahead until the input ends, so that such a key acts while a loop's body awaits. */
export async function actOnSignalKeys(
  keyboard: Keyboard,
  operation: Operation,
): Promise<void> {
  const isSignalKey = (event: InputEvent): boolean =>
    signalKeyOf(keyboard, event) !== undefined;
  const { source } = keyboard;
  let checked = 0;
  const take = (): InputEvent[] | undefined => {
    const keys = source.takeAll(isSignalKey, checked);
    checked = source.decodedInAll;
    return keys.length > 0 ? keys : undefined;
  };
  for (;;) {
    const keys = await keyboard.waitFor(take, operation);
    if (keys === null) return;
    for (const key of keys) actsAsSignalKey(keyboard, key);
  }
}
