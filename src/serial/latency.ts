// Linux's low-latency flag. Without it an FTDI adapter holds input for up to 16 ms.

import { LAYOUTS, LINUX_ONLY } from "../../ffi/system.ts";
import { traits } from "../../ffi/traits.ts";
import { TermiosError } from "../calls/errors.ts";
import { control } from "../calls/fd.ts";

/** How a driver says that it has no such setting. */
const UNSUPPORTED: readonly string[] = ["ENOTTY", "EINVAL", "ENOTSUP"];

export function requestLowLatency(fd: number): void {
  if (!traits.hasLowLatencyFlag) return;
  const action = "use option lowLatency";
  const layout = LAYOUTS.serial_struct;
  const struct = new Uint32Array(layout.size / 4);
  try {
    control(action, fd, LINUX_ONLY.TIOCGSERIAL, struct);
    struct[layout.flags / 4] |= LINUX_ONLY.ASYNC_LOW_LATENCY;
    control(action, fd, LINUX_ONLY.TIOCSSERIAL, struct);
  } catch (error) {
    const isUnsupported = error instanceof TermiosError &&
      UNSUPPORTED.includes(error.code);
    if (!isUnsupported) throw error;
  }
}
