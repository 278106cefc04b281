// The last input, as the error of a wait shows it. Pure.

import { show } from "../check.ts";
import { plainText } from "../decode/escapes.ts";

/** At the end, it must hold a message and its stack trace. */
const SHOWN = { bytes: 64, characters: 300, atEnd: 4096 };
/** Escape sequences may be most of the bytes. */
const EXAMINED_BYTES = 32 << 10;

/** What is no UTF-8, and the control characters that programs do not print. */
// deno-lint-ignore no-control-regex
const NOT_TEXT = /[\ufffd\0-\x06\x10-\x1a\x1c-\x1f]/g;

export function hex(bytes: Uint8Array): string {
  return bytes.toHex().replace(/..(?!$)/g, "$& ");
}

function isBinary(bytes: Uint8Array): boolean {
  // A character at the end may only be unfinished.
  const text = new TextDecoder().decode(bytes, { stream: bytes.length > 3 });
  return (text.match(NOT_TEXT)?.length ?? 0) * 8 > text.length;
}

/** What a program said as it ended keeps its lines. */
function showLines(text: string): string {
  const lines = text.trimEnd().split(/\r*\n/);
  if (lines.length === 1) return ` ${show(text)}`;
  const printable = lines.map((line) =>
    line.replace(/[^\P{Cc}\t]/gu, "\ufffd")
  );
  return [":", ...printable].join("\n  | ");
}

/** With `keepsEscapes`, the wait was for an escape sequence. */
export function describeLast(
  seen: Uint8Array,
  hasEnded: boolean,
  keepsEscapes = false,
): string {
  const lastBytes = seen.subarray(-SHOWN.bytes);
  if (isBinary(lastBytes)) return `the last bytes seen were ${hex(lastBytes)}`;
  const tail = seen.subarray(-EXAMINED_BYTES);
  const plain = keepsEscapes ? "" : plainText(tail);
  const text = plain || new TextDecoder().decode(tail);
  const shown = hasEnded
    ? showLines(text.slice(-SHOWN.atEnd))
    : ` ${show(text.slice(-SHOWN.characters))}`;
  return `the last text seen was${shown}`;
}
