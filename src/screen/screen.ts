// What a program shows at one moment.

import { checkInteger } from "../check.ts";
import type { Xterm, XtermCell } from "./xterm.ts";

/** A number in the palette of 256, such as 1 for red; `"#rrggbb"`; or `null` for the terminal's default. */
export type Color = number | string | null;

/** One place on a {@linkcode Screen}. */
export interface Cell {
  /** Its character, with any marks. An empty cell has a space, and the right half of a wide character has `""`. */
  readonly text: string;
  /** The colour of the text, before `inverse` applies. */
  readonly foreground: Color;
  /** The colour behind it, before `inverse` applies. */
  readonly background: Color;
  /** Whether it is bold. */
  readonly bold: boolean;
  /** Whether it is in italics. */
  readonly italic: boolean;
  /** Whether it is underlined, in any style. */
  readonly underline: boolean;
  /** Whether its two colours are swapped. */
  readonly inverse: boolean;
}

/** What a program showed at one moment. Later output does not change it. */
export interface Screen {
  /** Every visible row, with no spaces at its end. */
  readonly lines: readonly string[];
  /** The lines, joined by `"\n"`. */
  readonly text: string;
  /** The cursor. Its row and column count from 1. */
  readonly cursor: { row: number; column: number; visible: boolean };
  /** The window's title, or `""` if the program has set none. */
  readonly title: string;
  /** The cell at a row and a column, which count from 1. Throws a `RangeError` outside the screen. */
  cell(row: number, column: number): Cell;
}

function toColor(isDefault: boolean, isRgb: boolean, value: number): Color {
  if (isDefault) return null;
  return isRgb ? `#${value.toString(16).padStart(6, "0")}` : value;
}

export function foregroundOf(cell: XtermCell): Color {
  return toColor(cell.isFgDefault(), cell.isFgRGB(), cell.getFgColor());
}

export function backgroundOf(cell: XtermCell): Color {
  return toColor(cell.isBgDefault(), cell.isBgRGB(), cell.getBgColor());
}

export function textOf(cell: XtermCell): string {
  return cell.getWidth() === 0 ? "" : cell.getChars() || " ";
}

function toCell(cell: XtermCell): Cell {
  return {
    text: textOf(cell),
    foreground: foregroundOf(cell),
    background: backgroundOf(cell),
    bold: Boolean(cell.isBold()),
    italic: Boolean(cell.isItalic()),
    underline: Boolean(cell.isUnderline()),
    inverse: Boolean(cell.isInverse()),
  };
}

export function capture(xterm: Xterm, title: string): Screen {
  const { rows, cols, _core: { buffer, coreService } } = xterm;
  const copies = Array.from(
    { length: rows },
    (_, row) => buffer.lines.get(buffer.ybase + row).clone(),
  );
  const scratch = xterm.buffer.active.getNullCell();
  // After a resize, a line of the alternate screen may be longer than the screen is wide.
  const lines = copies.map((line) =>
    line.translateToString(true, 0, cols).replace(/(?<! ) +$/, "")
  );
  const screen: Screen = {
    lines: Object.freeze(lines),
    text: lines.join("\n"),
    cursor: Object.freeze({
      row: buffer.y + 1,
      column: Math.min(buffer.x + 1, cols),
      visible: !coreService.isCursorHidden,
    }),
    title,
    cell(row, column) {
      checkInteger("get a cell in that row", row, 1, rows);
      checkInteger("get a cell in that column", column, 1, cols);
      return toCell(copies[row - 1].loadCell(column - 1, scratch));
    },
  };
  // So that equal screens compare as equal.
  Object.defineProperty(screen, "cell", { enumerable: false });
  return Object.freeze(screen);
}
