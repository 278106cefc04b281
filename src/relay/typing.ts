// Passing what the user types, or stdin, on to a program or a port.

import { ENDED, type Input } from "../input/input.ts";
import type { Reader } from "../input/readers.ts";
import { CHUNK_SIZE } from "../io/channel.ts";
import type { Operation } from "../io/operation.ts";
import { now } from "../runtime/event_loop.ts";
import { DetachKey, type Split } from "./detach_key.ts";

/** How far we read past keys that the peer has not taken, to find the detach key. */
const MOST_UNSENT = 1 << 20;

export interface Typist {
  readonly user: Input;
  readonly reader: Reader;
  readonly detachByte: number | undefined;
}

function nextKeys(
  { user, reader }: Typist,
  key: DetachKey | undefined,
  operation: Operation,
): Promise<Split> {
  const { unread } = user;
  const deadline = now() + (key?.patience ?? Infinity);
  const take = (isSilent: boolean): Split | undefined => {
    if (unread.length === 0) return isSilent ? key?.flush() : undefined;
    const keys = unread.take(unread.length);
    const split: Split = key?.push(keys) ?? { keys };
    if (split.after !== undefined) unread.unshift(split.after);
    return split;
  };
  return user.until(reader, operation, {
    take,
    bringIn: () => user.fillSoon(CHUNK_SIZE),
    patience: () => deadline - now(),
    // At the end of a pipe, nothing more can come of an unfinished sequence.
    lastTry: (error) =>
      error === ENDED && key?.held.length ? key.flush() : undefined,
  });
}

/** Resolves at the detach key, and throws `ENDED` at the end of input. `send` must not reject. */
export async function passKeys(
  typist: Typist,
  send: (keys: Uint8Array) => Promise<void>,
  operation: Operation,
): Promise<void> {
  const { user, detachByte } = typist;
  const key = detachByte === undefined ? undefined : new DetachKey(detachByte);
  let unsent = 0;
  try {
    for (;;) {
      const { keys, after } = await nextKeys(typist, key, operation);
      unsent += keys.length;
      const sent = send(keys).then(() => {
        unsent -= keys.length;
      });
      if (after !== undefined) return;
      if (key === undefined || unsent > MOST_UNSENT) {
        await operation.until(sent);
      }
    }
  } finally {
    if (key?.held.length) user.unread.unshift(key.held);
  }
}
