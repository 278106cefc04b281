// Output that callers have handed over and the kernel had no room for. All descriptors
// of a terminal share one order.

import { buffers } from "../calls/buffers.ts";
import { type Channel, queuesOf } from "../io/channel.ts";
import { LinkedList } from "../io/linked_list.ts";
import type { Operation } from "../io/operation.ts";

export interface PendingWrite {
  readonly channel: Channel;
  readonly operation: Operation;
  rest: Uint8Array;
  /** Hears of each part that the kernel takes. */
  readonly onProgress?: (count: number) => void;
}

function isOver({ rest, operation, channel }: PendingWrite): boolean {
  return rest.length === 0 || operation.givenUp || !channel.isOpen;
}

class UnsentOutput {
  /** Oldest first, for each terminal that has any. */
  readonly #queues = new Map<string, LinkedList<PendingWrite>>();

  /** Each hears the name of a terminal whose output has just been flushed. */
  readonly flushListeners = new Set<(queues: string) => void>();

  isEmpty(channel: Channel): boolean {
    return this.#oldest(channel) === undefined;
  }

  /** How many bytes wait for this terminal. */
  count(channel: Channel): number {
    return this.#waiting(channel.queues)
      .reduce((sum, { rest }) => sum + rest.length, 0);
  }

  /** Gives up every write that waits for this terminal, so that none goes on after a hole. */
  discard(queues: string): void {
    for (const { operation, rest } of this.#waiting(queues)) {
      const message =
        `Cannot write: the output was flushed, with ${rest.length} bytes of this write not yet passed on`;
      operation.cancel(new Deno.errors.Interrupted(message));
    }
    for (const listener of this.flushListeners) listener(queues);
  }

  #waiting(queues: string): PendingWrite[] {
    return [...this.#queues.get(queues) ?? []].filter((write) =>
      !isOver(write)
    );
  }

  /** Puts a write in its terminal's order, until it is removed. */
  add(write: PendingWrite): void {
    const name = write.channel.queues;
    const queue = this.#queues.get(name) ?? new LinkedList<PendingWrite>();
    this.#queues.set(name, queue);
    queue.append(write);
  }

  /** Safe to repeat. */
  remove(write: PendingWrite): void {
    const name = write.channel.queues;
    const queue = this.#queues.get(name);
    queue?.remove(write);
    if (queue?.first === undefined) this.#queues.delete(name);
  }

  /** Writes once from the terminal's oldest. Returns whether the kernel took anything. */
  send(channel: Channel): boolean {
    const write = this.#oldest(channel);
    if (write === undefined) return false;
    const count = write.channel.write(write.rest);
    write.rest = write.rest.subarray(count);
    write.onProgress?.(count);
    return count > 0;
  }

  #oldest({ queues }: Channel): PendingWrite | undefined {
    const queue = this.#queues.get(queues);
    while (queue?.first !== undefined && isOver(queue.first)) {
      this.remove(queue.first);
    }
    return queue?.first;
  }
}

export const unsent: UnsentOutput = new UnsentOutput();

buffers.discardOutput = (fd): void => unsent.discard(queuesOf(fd));
