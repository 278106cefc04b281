// A secret that comes from a pipe or a file, where there is nobody to prompt.

import { ENDED, Input } from "../input/input.ts";
import { Reader } from "../input/readers.ts";
import { openInput } from "../io/channel.ts";
import type { Operation } from "../io/operation.ts";
import { MAX_SECRET_LENGTH, type Secret } from "./secret_line.ts";

/** A UTF-16 unit takes three bytes at most. The rest is for a byte order mark and a line's end. */
const MAX_BYTES = MAX_SECRET_LENGTH * 3 + 5;
const LF = 0x0a;

/** Reads a byte at a time, so that what follows the line stays for the next reader or a child. */
async function readLine(fd: number, operation: Operation): Promise<Uint8Array> {
  const input = new Input(openInput("read a password", fd));
  const { unread } = input;
  const take = (): Uint8Array | undefined => {
    const end = unread.peek().indexOf(LF);
    if (end !== -1) return unread.take(end + 1);
    return unread.length > MAX_BYTES ? unread.take(unread.length) : undefined;
  };
  const reader = new Reader("bytes");
  input.join(reader);
  try {
    return await input.until(reader, operation, {
      take,
      bringIn: () => input.fill(1),
      lastTry: (error) =>
        error === ENDED ? unread.take(unread.length) : undefined,
    });
  } finally {
    input.close();
  }
}

/** Resolves to `null` if the input has ended. */
export async function readPipedSecret(
  fd: number,
  operation: Operation,
): Promise<Secret | null> {
  const line = await readLine(fd, operation);
  if (line.length === 0) return null;
  const overflowed = line.length > MAX_BYTES;
  try {
    const decoder = new TextDecoder("utf-8", { fatal: true });
    const text = decoder.decode(line).replace(/\r?\n?$/, "");
    return {
      text,
      overflowed: text.length > MAX_SECRET_LENGTH,
      isGarbled: false,
    };
  } catch {
    return { text: "", overflowed, isGarbled: true };
  }
}
