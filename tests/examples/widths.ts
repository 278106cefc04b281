// Text whose width a page must count as libc does.

import { output } from "../support/programs.ts";

export const SAMPLES = [
  "cafe\u0301",
  "e\u0323\u0302",
  "и\u0306",
  "か\u3099",
  "ก\u0e35\u0e48",
  "ש\u05b8",
  "😀",
  "🥲",
  "🥹",
  "क\u093e",
  "❤\ufe0f",
  "👍🏽",
  "🇩🇪",
  "\u1112\u1161\u11ab",
  "é語",
];

/** GNU wc asks `wcwidth`. */
export async function libcWidth(input) {
  return Number(
    await output("wc", ["-L"], { input, env: { LC_ALL: "C.UTF-8" } }),
  );
}
