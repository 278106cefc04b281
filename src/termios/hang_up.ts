// An output speed of 0 hangs up. A zeroed struct has it too, and so has a Linux value
// whose c_cflag was overwritten. The bits cannot say whether it is meant, so this does.

import type { Abi } from "../../ffi/abi/mod.ts";
import { outputSpeed } from "./struct.ts";

/** The values whose speed of 0 was set as a speed, or read from a terminal or saved settings. */
export const meantToHangUp: WeakSet<object> = new WeakSet();

/** Call it when a value's output speed has been set or loaded. */
export function noteSpeed(value: { abi: Abi }, struct: Uint8Array): void {
  if (outputSpeed(value.abi, struct) === 0) meantToHangUp.add(value);
}
