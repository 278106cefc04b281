// The text being edited, and the cursor in it.

const segmenter = new Intl.Segmenter();

/** What a person takes for one character each, such as a letter with its accent. */
export function characters(line: string): Intl.Segments {
  return segmenter.segment(line);
}

const BYTE_ORDER_MARK = "\ufeff";

export class Text {
  lines: string[];
  row = 0;
  /** An index into the cursor's line, always between two characters. */
  index = 0;
  changed = false;
  /** What ends each line in the file. The last line has "". */
  #endings: string[];
  readonly #mark: string;

  constructor(content: string) {
    this.#mark = content.startsWith(BYTE_ORDER_MARK) ? BYTE_ORDER_MARK : "";
    // A CR by itself ends lines only in a file that has no LF.
    const ending = content.includes("\n") ? /\r?\n/g : /\r/g;
    this.lines = content.slice(this.#mark.length).split(ending);
    this.#endings = [...content.match(ending) ?? [], ""];
  }

  get line(): string {
    return this.lines[this.row];
  }

  toString(): string {
    const ended = this.lines.map((line, row) => line + this.#endings[row]);
    return this.#mark + ended.join("");
  }

  left(): void {
    if (this.index > 0) {
      this.index = characters(this.line).containing(this.index - 1)!.index;
    } else if (this.row > 0) {
      this.row--;
      this.index = this.line.length;
    }
  }

  right(): void {
    const next = characters(this.line).containing(this.index);
    if (next !== undefined) {
      this.index = next.index + next.segment.length;
    } else if (this.row < this.lines.length - 1) {
      this.row++;
      this.index = 0;
    }
  }

  insert(typed: string): void {
    const after = this.line.slice(this.index);
    const added = (this.line.slice(0, this.index) + typed).split("\n");
    const last = added.length - 1;
    this.index = added[last].length;
    added[last] += after;
    this.lines = this.lines.slice(0, this.row).concat(
      added,
      this.lines.slice(this.row + 1),
    );
    // New lines end as their neighbour does.
    const ending = this.#endings[this.row] || this.#endings[this.row - 1] ||
      "\n";
    this.#endings = this.#endings.slice(0, this.row).concat(
      Array(last).fill(ending),
      this.#endings.slice(this.row),
    );
    this.row += last;
    this.changed = true;
  }

  eraseBefore(): void {
    const { row, index } = this;
    this.left();
    if (row === this.row && index === this.index) return;
    const joined = this.line.slice(0, this.index) +
      this.lines[row].slice(index);
    this.lines.splice(this.row, row - this.row + 1, joined);
    this.#endings.splice(this.row, row - this.row);
    this.changed = true;
  }

  eraseAfter(): void {
    const { row, index } = this;
    this.right();
    if (row !== this.row || index !== this.index) this.eraseBefore();
  }
}
