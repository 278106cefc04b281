// The output that makes a real terminal show what the emulator shows.

import { backgroundOf, type Color, foregroundOf, textOf } from "./screen.ts";
import type { Xterm, XtermCell } from "./xterm.ts";

const CSI = "\x1b[";
const PLAIN = `${CSI}0m`;

/** `base` is 30 for the foreground, and 40 for the background. */
function colorCodes(color: Color, base: number): number[] {
  if (color === null) return [];
  if (typeof color === "string") {
    const parts = color.match(/\w\w/g)!.map((part) => parseInt(part, 16));
    return [base + 8, 2, ...parts];
  }
  if (color < 8) return [base + color];
  return color < 16 ? [base + 60 + color - 8] : [base + 8, 5, color];
}

function styleOf(cell: XtermCell): string {
  const attributes = [
    cell.isBold() && 1,
    cell.isDim() && 2,
    cell.isItalic() && 3,
    cell.isUnderline() && 4,
    cell.isBlink() && 5,
    cell.isInverse() && 7,
    cell.isInvisible() && 8,
    cell.isStrikethrough() && 9,
    cell.isOverline() && 53,
  ].filter(Boolean);
  const foreground = colorCodes(foregroundOf(cell), 30);
  const background = colorCodes(backgroundOf(cell), 40);
  return `${CSI}${[0, ...attributes, ...foreground, ...background].join(";")}m`;
}

/** Without `isWhole`, plain spaces at its end are left out. */
function paintRow(xterm: Xterm, row: number, isWhole: boolean): string {
  const { buffer } = xterm._core;
  const line = buffer.lines.get(buffer.ybase + row);
  const cell = xterm.buffer.active.getNullCell();
  let painted = PLAIN;
  let style = PLAIN;
  for (let column = 0; column < xterm.cols; column++) {
    const next = styleOf(line.loadCell(column, cell));
    if (next !== style) painted += next;
    style = next;
    painted += textOf(cell);
  }
  return isWhole || style !== PLAIN ? painted : painted.replace(/ +$/, "");
}

const moveTo = (row: number, column: number): string =>
  `${CSI}${row + 1};${column + 1}H`;

/** For a terminal of the same size, which has the program's modes already. */
export function paint(xterm: Xterm): string {
  const { rows, cols, modes, _core: { buffer, _inputHandler } } = xterm;
  const parts = [`${PLAIN}${CSI}4l${CSI}?6l${CSI}H${CSI}2J`];
  for (let row = 0; row < rows; row++) {
    parts.push(moveTo(row, 0), paintRow(xterm, row, false));
  }
  const savedRow = Math.max(buffer.savedY - buffer.ybase, 0);
  // Some terminals have one saved place, which may hold the shell's.
  const hasSaved = savedRow > 0 || buffer.savedX > 0;
  if (hasSaved) parts.push(PLAIN, moveTo(savedRow, buffer.savedX), "\x1b7");
  if (modes.originMode) parts.push(`${CSI}?6h`);
  const row = buffer.y - (modes.originMode ? buffer.scrollTop : 0);
  // Only filling a row leaves a wrap pending.
  if (buffer.x < cols) parts.push(moveTo(row, buffer.x));
  else parts.push(moveTo(row, 0), paintRow(xterm, buffer.y, true));
  if (modes.insertMode) parts.push(`${CSI}4h`);
  parts.push(styleOf(_inputHandler._curAttrData));
  return parts.join("");
}
