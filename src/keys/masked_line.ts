// The marks that stand for a secret's characters on the screen. Pure.

import { plainText } from "../decode/escapes.ts";

/** Near enough for a prompt: East Asian scripts and emoji take two cells, and accents none. */
function widthOf(character: string): number {
  if (/[\p{Mark}\p{Control}\p{Format}]/u.test(character)) return 0;
  const wide =
    /[\p{Emoji_Presentation}\p{Script=Han}\u3000-\u30ff\uac00-\ud7a3\uff01-\uff60]/u;
  return wide.test(character) ? 2 : 1;
}

/** An emoji with a skin tone, joined emoji and a flag are each drawn as one. */
const EMOJI_SEQUENCE =
  /\p{Emoji}(\p{Emoji_Modifier}|\ufe0f|\u200d\p{Emoji})+|\p{Regional_Indicator}{2}/gu;

function cellsIn(text: string): number {
  const plain = plainText(new TextEncoder().encode(text));
  const shown = plain.replace(EMOJI_SEQUENCE, "🙂");
  let cells = 0;
  for (const character of shown) cells += widthOf(character);
  return cells;
}

/** The prompt is taken to start at the left edge. */
export class MaskedLine {
  readonly #prompt: string;
  readonly #mask: string;
  #count = 0;
  /** After writing in the last column, the cursor stays there until more is written. */
  #hasJustWritten = true;

  constructor(prompt: string, mask: string) {
    this.#prompt = prompt.split(/[\r\n]/).at(-1)!;
    this.#mask = mask;
  }

  /** The prompt is about to be shown anew. */
  reset(): void {
    this.#count = 0;
  }

  /** What to write so that `count` marks show. `columns` gives 0 where the width is not known. */
  change(count: number, columns: () => number): string {
    const before = this.#count;
    this.#count = count;
    if (count === before || this.#mask === "") return "";
    if (count < before) {
      return this.#erase(before, count, columns() || Infinity);
    }
    this.#hasJustWritten = true;
    return this.#mask.repeat(count - before);
  }

  #erase(before: number, count: number, columns: number): string {
    const [start, mark] = [cellsIn(this.#prompt), cellsIn(this.#mask)];
    const [from, to] = [start + before * mark, start + count * mark];
    const staysOnRow = this.#hasJustWritten && from % columns === 0;
    this.#hasJustWritten = false;
    const rows = Math.floor(from / columns) - Math.floor(to / columns);
    if (rows === 0) return "\b \b".repeat(from - to);
    // A backspace does not go back to the row above.
    const up = "\x1b[A".repeat(rows - Number(staysOnRow));
    return `${up}\x1b[${to % columns + 1}G\x1b[J`;
  }
}
