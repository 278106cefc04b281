// Has xterm.js count cells as libc's wcwidth does, which is how programs count them.
// By itself it gives an emoji one cell. Its graphemes addon lacks the newer emoji, and
// gives no cell to a spacing mark, such as a vowel sign in Hindi. The example pages load this too.

import type { Xterm } from "./xterm.ts";

const NO_CELL = /[\p{Mn}\p{Me}\p{Cf}\u1160-\u11ff\ud7b0-\ud7ff]/u;
/** Signs such as the Arabic number sign, which are format characters and yet show. */
const PREPENDED =
  /[\u0600-\u0605\u06dd\u070f\u0890\u0891\u08e2\u{110bd}\u{110cd}]/u;
const EMOJI = /(?!\p{Regional_Indicator})\p{Emoji_Presentation}/u;
const EAST_ASIAN =
  /[\u1100-\u115f\u2329\u232a\u2e80-\u303e\u3041-\ua4cf\ua960-\ua97f\uac00-\ud7a3\uf900-\ufaff\ufe10-\ufe19\ufe30-\ufe6f\uff01-\uff60\uffe0-\uffe6\u{16fe0}-\u{1b2ff}\u{1f200}-\u{1f265}\u{20000}-\u{3fffd}]/u;

const FIRST_MARK = 0x300;

function wcwidth(code: number): 0 | 1 | 2 {
  if (code < FIRST_MARK) return 1;
  const character = String.fromCodePoint(code);
  if (NO_CELL.test(character)) return PREPENDED.test(character) ? 1 : 0;
  return EMOJI.test(character) || EAST_ASIAN.test(character) ? 2 : 1;
}

/** Bit 0 says that a character joins the cell before, and the next two hold the width. */
function charProperties(code: number, preceding: number): number {
  const width = wcwidth(code);
  return width === 0 ? preceding | 1 : width << 1;
}

/** Adds a mark to the last character of the row from which the cursor's row has wrapped. */
function joinRowAbove(terminal: Xterm, mark: number): void {
  const { lines, ybase, y } = terminal._core.buffer;
  const row = ybase + y;
  if (row === 0 || !lines.get(row).isWrapped) return;
  const above = lines.get(row - 1);
  const endsWide = above.getWidth(terminal.cols - 1) === 0;
  above.addCodepointToCell(terminal.cols - (endsWide ? 2 : 1), mark, 0);
  terminal.refresh?.(0, y);
}

/**
 * readline wraps as soon as a row is full, so the last letter's marks arrive in column 0.
 * There xterm.js gives a mark a cell, and only its private members can prevent that.
 */
function keepMarksOutOfFirstColumn(terminal: Xterm): void {
  const handler = terminal._core._inputHandler;
  const print = handler.print.bind(handler);
  handler.print = (codes, start, end) => {
    const isFirstColumn = terminal._core.buffer.x === 0;
    while (isFirstColumn && start < end && wcwidth(codes[start]) === 0) {
      joinRowAbove(terminal, codes[start]);
      start++;
    }
    print(codes, start, end);
  };
}

/** The terminal needs `allowProposedApi`. */
export function useLibcWidths(terminal: Xterm): void {
  const { unicode } = terminal;
  unicode.register({ version: "libc", wcwidth, charProperties });
  unicode.activeVersion = "libc";
  keepMarksOutOfFirstColumn(terminal);
}
