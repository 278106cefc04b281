// Queries in output that is shown late. Their answers would arrive as typing. Pure.
// deno-lint-ignore-file no-control-regex

import { EscapeFilter } from "../decode/escapes.ts";

/** Each without its ESC. */
const QUERIES = [
  /\[\??\d+n/, // The status, and the cursor's position.
  /\[[>=]?0?c|Z|\[>0?q|\[[01]?x/, // What the terminal is.
  /\[\??\d+\$p|\[\?u|\[\?\d+m|\[\?[\d;]+S/, // A mode.
  /\[(?:1[13-689]|2[01])(?:;\d+)?t/, // The window.
  /\][\d;a-z?]*;\?(?:\x07|\x1b\\)/, // A colour, or the clipboard.
  /P[$+]q[ -~]*\x1b\\/, // A setting, or a capability.
  /_G[\w=,]*a=q[ -~]*\x1b\\/, // Kitty's graphics.
];
const QUERY = new RegExp(
  `\x1b(?:${QUERIES.map(({ source }) => source).join("|")})`,
  "g",
);

function endOfText(output: Uint8Array): number {
  const filter = new EscapeFilter();
  let end = 0;
  for (let at = 0; at < output.length; at++) {
    if (filter.isText(output[at]) && output[at] > 0x20) end = at + 1;
  }
  return end;
}

/** Leaves out the queries. If the program `mayWait`, those that no text has followed stay. */
export function withoutOldQueries(
  output: Uint8Array,
  mayWait: boolean,
): Uint8Array {
  const old = output.subarray(0, mayWait ? endOfText(output) : output.length);
  const kept = new Uint8Array(output.length);
  // One character for each byte, so that the places agree.
  const queries = new TextDecoder("latin1").decode(old).matchAll(QUERY);
  let from = 0;
  let length = 0;
  for (const { index, 0: query } of queries) {
    kept.set(output.subarray(from, index), length);
    length += index - from;
    from = index + query.length;
  }
  kept.set(output.subarray(from), length);
  return kept.subarray(0, length + output.length - from);
}
