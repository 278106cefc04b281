// Saving a slave's output from systems that drop it when the slave is closed.
import { traits } from "../../ffi/traits.ts";
import { slaveName } from "../calls/ptys.ts";
import { OutputWatch, queuedOutput } from "../output/output_watch.ts";
import { masterInputOf } from "../input/terminals.ts";

/** For a master that is never read, however often its slave is opened and closed. */
const MOST_KEPT = 1 << 20;
/** How long another program's master may go without reading. */
const PATIENCE_MS = 600;

function waitForReader(fd: number): void {
  const watch = new OutputWatch(() => queuedOutput(fd) || undefined);
  watch.block(() => watch.stillFor > PATIENCE_MS);
}

/** Call it before closing a terminal. */
export function saveOutput(fd: number, wasWritten: boolean): void {
  if (!traits.lastCloseDropsOutput || slaveName(fd) !== undefined) return;
  const master = masterInputOf(fd);
  if (master !== undefined) master.bringIn(MOST_KEPT - master.unread.length);
  else if (wasWritten) waitForReader(fd);
}
