// A flush and a drain must take in what `io/` buffers for a terminal, once it does.

import { traits } from "../../ffi/traits.ts";
import { slaveName } from "./ptys.ts";

interface Buffers {
  discardInput(fd: number): void;
  /** Something, if this thread reads the master of this slave. */
  ofMaster(slave: number): unknown;
}

let buffers: Buffers | undefined;

export function attachBuffers(attached: Buffers): void {
  buffers = attached;
}

export function discardBufferedInput(fd: number): void {
  buffers?.discardInput(fd);
}

/** Whether a drain would wait for the caller itself to read. It is then skipped, as a pty on Linux skips it. */
export function drainWouldFreeze(fd: number): boolean {
  if (!traits.ptyDrainWaitsForReader) return false;
  return slaveName(fd) !== undefined || buffers?.ofMaster(fd) !== undefined;
}
