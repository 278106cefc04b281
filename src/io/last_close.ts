// Saving a slave's output from systems that drop it when the slave is closed.
import { sleepSync } from "../../ffi/readiness.ts";
import { SYS } from "../../ffi/system.ts";
import { traits } from "../../ffi/traits.ts";
import { queryInt } from "../calls/fd.ts";
import { slaveName } from "../calls/ptys.ts";
import { queueTable } from "../calls/queues.ts";
import { now } from "../runtime/event_loop.ts";
import { Channel } from "./channel.ts";

/** For a master that is never read, however often its slave is opened and closed. */
const MOST_KEPT = 1 << 20;
/** How long another program's master may go without reading. */
const PATIENCE_MS = 600;

function waitForReader(fd: number): void {
  let left = queryInt(fd, SYS.TIOCOUTQ) ?? 0;
  let moved = now();
  while (left > 0 && now() - moved < PATIENCE_MS) {
    sleepSync(1);
    const before = left;
    left = queryInt(fd, SYS.TIOCOUTQ) ?? 0;
    if (left < before) moved = now();
  }
}

/** Call it before closing a terminal. */
export function saveOutput(fd: number, wasWritten: boolean): void {
  if (!traits.lastCloseDropsOutput || slaveName(fd) !== undefined) return;
  const [master] = queueTable.ofMaster(fd)?.holders ?? [];
  if (master instanceof Channel) {
    master.fillAvailable(MOST_KEPT - master.unread.length);
  } else if (wasWritten) waitForReader(fd);
}
