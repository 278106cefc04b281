// Many programs print `Password: ` first and turn echo off second. A password that is
// written between the two is shown, or is thrown away as typeahead.

import { tcgetattr } from "../calls/attributes.ts";
import { unlessGone } from "../calls/errors.ts";
import { plainText } from "../decode/escapes.ts";
import type { Input } from "./input.ts";

/** How long a program gets for that. */
export const ECHO_WAIT_MS = 50;
const LONGEST_PROMPT = 512;
const LF = 0x0a;

export function isEchoOn(fd: number): boolean | undefined {
  return unlessGone(() => tcgetattr(fd).get("ECHO"));
}

/** Whether a match that ends at `end` is in such a prompt, with echo still on. */
export function precedesSecret(
  { channel, unread }: Input,
  end: number,
): boolean {
  const start = Math.max(unread.length - LONGEST_PROMPT, 0);
  if (!channel.isMaster || end <= start) return false;
  if (unread.peek(end - 1).includes(LF)) return false;
  const endsInColon = /[:：] *$/.test(plainText(unread.peek(start)));
  return endsInColon && isEchoOn(channel.fd) === true;
}
