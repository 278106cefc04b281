// What to tell someone whose words stty does not know.

import { show } from "../check.ts";

/** Edits between two words, where swapping neighbours is one. */
function distance(a: string, b: string): number {
  const table = Array.from({ length: a.length + 1 }, (_, row) => [row]);
  for (let column = 1; column <= b.length; column++) {
    table[0][column] = column;
    for (let row = 1; row <= a.length; row++) {
      const swapped = row > 1 && column > 1 && a[row - 1] === b[column - 2] &&
        a[row - 2] === b[column - 1];
      table[row][column] = Math.min(
        table[row - 1][column] + 1,
        table[row][column - 1] + 1,
        table[row - 1][column - 1] + Number(a[row - 1] !== b[column - 1]),
        swapped ? table[row - 2][column - 2] + 1 : Infinity,
      );
    }
  }
  return table[a.length][b.length];
}

/** No known word is anywhere near this long. */
const COMPARED_LENGTH = 32;
const MOST_EDITS = 2;

/** The known word that is most like `word`, if one edit in three letters leads to it; of equals, the first. */
function nearest(
  word: string,
  known: readonly string[],
): string | undefined {
  // Typeset manuals print the minus as a dash.
  const typed = word.slice(0, COMPARED_LENGTH).toLowerCase().replace(
    /^\p{Dash}/u,
    "-",
  );
  const distances = known.map((candidate) => distance(typed, candidate));
  const least = Math.min(...distances);
  if (least > Math.min(typed.length / 3, MOST_EDITS)) return undefined;
  return known[distances.indexOf(least)];
}

const PARITIES: Readonly<Record<string, string>> = {
  N: "-parenb",
  E: "parenb -parodd",
  O: "parenb parodd",
  M: "parenb parodd cmspar",
  S: "parenb -parodd cmspar",
};

/** stty's words for a framing such as `8N1`, `7-E-1` or `9600,8,N,1`. */
function framingWords(word: string): string | undefined {
  const match = /^(?:(\d+)[-,/])?([5-8])[-,/]?([NEOMS])[-,/]?([12])$/.exec(
    word.toUpperCase(),
  );
  if (match === null) return undefined;
  const [, rate = "", dataBits, parity, stopBits] = match;
  const stop = stopBits === "2" ? "cstopb" : "-cstopb";
  return `${rate} cs${dataBits} ${PARITIES[parity]} ${stop}`.trim();
}

/** The start of every system's `stty` and `stty -a`, or a line such as `intr = ^C;`. */
const REPORT = /(^|\s)([io]?speed \d+ baud;|\w+ = \S+;)/;

/** Throws if the words are a pasted report. */
export function checkNotAReport(words: readonly string[]): void {
  if (!REPORT.test(words.join(" "))) return;
  throw new RangeError(
    "Cannot apply stty words: they are what stty -a prints, which stty cannot read; " +
      'save the settings with "stty -g", and pass what that prints',
  );
}

/** The error for a word that is not among the known ones. */
export function unknownWord(word: string, known: readonly string[]): Error {
  const problem = `Cannot set ${show(word)}: it is not a setting`;
  const framing = framingWords(word);
  if (framing !== undefined) {
    return new RangeError(`${problem}; write ${show(framing)}`);
  }
  const near = nearest(word, known);
  if (near === undefined) return new RangeError(problem);
  return new RangeError(`${problem}; the nearest is ${show(near)}`);
}
