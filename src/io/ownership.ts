// The descriptors that terminals own, and closing them when their program cannot:
// at the end of a Worker, and when `--watch` starts it again in the same process.
import { type KeptInput, keptInputs } from "../calls/kept_input.ts";
import { ownMasters } from "../calls/ptys.ts";
import { closeWithWorker } from "../runtime/event_loop.ts";
import { isWatching } from "../runtime/launcher.ts";
import { closeWatched } from "./poller.ts";

interface Owner {
  close(): void;
}

/** Each is told of a descriptor that is about to be closed. */
export const closeListeners = new Set<(fd: number) => void>();

/** Weak, so that an owner can be collected. */
const owners = new Map<number, WeakRef<Owner>>();
const restartListeners = new Set<() => void>();

function onUnload(): void {
  if (!isWatching()) return;
  for (const [fd, owner] of [...owners]) {
    owner.deref()?.close();
    disown(fd);
  }
  for (const listener of [...restartListeners]) listener();
}

function updateListener(): void {
  const needed = owners.size + restartListeners.size > 0;
  if (needed) addEventListener("unload", onUnload);
  else removeEventListener("unload", onUnload);
}

/** Calls `listener` before a restart, once every terminal is closed. Returns a function that stops. */
export function onRestart(listener: () => void): () => void {
  restartListeners.add(listener);
  updateListener();
  return () => {
    restartListeners.delete(listener);
    updateListener();
  };
}

export function own(fd: number, owner: Owner, kept?: KeptInput): void {
  owners.set(fd, new WeakRef(owner));
  if (kept !== undefined) keptInputs.set(fd, kept);
  closeWithWorker(fd);
  updateListener();
}

/** Closes a descriptor that was given to {@linkcode own}. */
export function disown(fd: number): void {
  if (!owners.delete(fd)) return;
  for (const listener of closeListeners) listener(fd);
  keptInputs.delete(fd);
  ownMasters.delete(fd);
  closeWatched(fd);
  updateListener();
}
