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

/** The known word that is most like `word`; of equals, the first. */
export function nearest(word: string, known: readonly string[]): string {
  // Typeset manuals print the minus as a dash.
  const typed = word.slice(0, COMPARED_LENGTH).toLowerCase().replace(
    /^\p{Dash}/u,
    "-",
  );
  const distances = known.map((candidate) => distance(typed, candidate));
  return known[distances.indexOf(Math.min(...distances))];
}
