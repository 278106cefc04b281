// A flush and a drain must take in what this process holds for a terminal.

import { traits } from "../../ffi/traits.ts";
import { slaveName } from "./ptys.ts";

/** The parts that hold anything replace these as they load. */
export const buffers = {
  /** Before a flush, brings in what something must see. Gives true for a master that is watched. */
  saveWatchedInput(_fd: number, _dropsInput: boolean): boolean {
    return false;
  },
  discardInput(_fd: number): void {},
  discardOutput(_fd: number): void {},
  /** Whether this thread reads the master of this slave. */
  readsMaster(_slave: number): boolean {
    return false;
  },
};

/** Whether a drain would wait for the caller itself to read. It is then skipped, as a pty on Linux skips it. */
export function drainWouldFreeze(fd: number): boolean {
  if (!traits.ptyDrainWaitsForReader) return false;
  return slaveName(fd) !== undefined || buffers.readsMaster(fd);
}
