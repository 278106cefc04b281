// A small text editor.
//
//   deno task edit FILE
import {
  type InputEvent,
  isatty,
  type KeyInput,
  type MouseInput,
  readKeys,
  suspend,
  tcgetwinsize,
  textOf,
} from "../../mod.ts";
import { cellAt, indexAt, visible } from "./cells.ts";
import { load, save, writeAll } from "./file.ts";
import { Text } from "./text.ts";

const HELP = "Ctrl-S saves, Ctrl-Q quits, Ctrl-Z suspends";
const WHEEL_ROWS = 3;

class Editor {
  done = false;
  readonly #path: string;
  readonly #text: Text;
  /** The file as we last saw it, so that we do not save over someone else's change. */
  #onDisk: string;
  #message = HELP;
  /** The key that must be pressed again to be carried out. */
  #toConfirm: string | undefined;
  #top = 0;
  #left = 0;
  /** The column that moving up and down aims for. */
  #goal: number | undefined;

  constructor(path: string) {
    this.#path = path;
    this.#onDisk = load(path);
    this.#text = new Text(this.#onDisk);
  }

  /** The part of the window above the status line. */
  get #size(): { rows: number; columns: number } {
    const { rows, columns } = tcgetwinsize(Deno.stdout);
    return { rows: Math.max((rows || 24) - 1, 1), columns: columns || 80 };
  }

  draw(): void {
    const text = this.#text;
    const { rows, columns } = this.#size;
    const { column, width } = cellAt(text.line, text.index);
    this.#top = clamp(this.#top, text.row - rows + 1, text.row);
    this.#left = clamp(this.#left, column + width - columns, column);
    const lines = Array.from(
      { length: rows },
      (_, row) =>
        visible(text.lines[this.#top + row] ?? "", this.#left, columns),
    );
    const name = this.#path.split("/").at(-1) + (text.changed ? "*" : "");
    const status = ` ${name}  ${text.row + 1}:${column + 1}  ${this.#message}`;
    lines.push(`\x1b[7m${visible(status, 0, columns)}\x1b[m`);
    const screen = lines.map((line, row) => `\x1b[${row + 1}H${line}`).join("");
    const cursor = `\x1b[${text.row - this.#top + 1};${
      column - this.#left + 1
    }H`;
    writeAll(Deno.stdout, screen + cursor);
  }

  handle(event: InputEvent): void {
    if (event.type === "key") this.#onKey(event);
    if (event.type === "mouse") this.#onMouse(event);
    if (event.type === "paste") {
      this.#text.insert(event.text.replace(/\r\n?/g, "\n"));
    }
  }

  #onKey(event: KeyInput): void {
    const { key, ctrlKey, altKey } = event;
    const confirmed = ctrlKey && this.#toConfirm === key;
    this.#toConfirm = undefined;
    this.#message = HELP;
    const { rows } = this.#size;
    const moves: Record<string, number> = {
      ArrowUp: -1,
      ArrowDown: 1,
      PageUp: -rows,
      PageDown: rows,
    };
    const steps = moves[key];
    if (steps !== undefined) return this.#moveRows(steps);
    this.#goal = undefined;
    if (ctrlKey) this.#command(key, confirmed);
    else if (!altKey) this.#edit(key, textOf(event));
  }

  #edit(key: string, typed: string): void {
    const text = this.#text;
    if (key === "ArrowLeft") text.left();
    else if (key === "ArrowRight") text.right();
    else if (key === "Home") text.index = 0;
    else if (key === "End") text.index = text.line.length;
    else if (key === "Backspace") text.eraseBefore();
    else if (key === "Delete") text.eraseAfter();
    else if (key === "Enter") text.insert("\n");
    else if (key === "Tab") text.insert("\t");
    else if (typed !== "") text.insert(typed);
  }

  #command(key: string, confirmed: boolean): void {
    if (key === "z") suspend();
    if (key === "s") this.#save(confirmed);
    if (key !== "q") return;
    if (this.#text.changed && !confirmed) this.#ask("q", "Not saved.");
    else this.done = true;
  }

  #ask(key: string, warning: string): void {
    this.#toConfirm = key;
    this.#message =
      `${warning} Press Ctrl-${key.toUpperCase()} again to go ahead.`;
  }

  #save(confirmed: boolean): void {
    const content = this.#text.toString();
    try {
      if (!confirmed && load(this.#path) !== this.#onDisk) {
        return this.#ask("s", "Changed on disk.");
      }
      save(this.#path, content);
      this.#onDisk = content;
      this.#text.changed = false;
      this.#message = "Saved.";
    } catch (error) {
      this.#message = `Cannot save: ${(error as Error).message}`;
    }
  }

  #onMouse({ action, button, row, column }: MouseInput): void {
    if (button === "wheelUp") this.#moveRows(-WHEEL_ROWS);
    if (button === "wheelDown") this.#moveRows(WHEEL_ROWS);
    if (action !== "press" || button !== "left" || row > this.#size.rows) {
      return;
    }
    this.#goal = this.#left + column - 1;
    this.#moveRows(this.#top + row - 1 - this.#text.row);
  }

  #moveRows(steps: number): void {
    const text = this.#text;
    this.#goal ??= cellAt(text.line, text.index).column;
    text.row = clamp(text.row + steps, 0, text.lines.length - 1);
    text.index = indexAt(text.line, this.#goal);
  }
}

function clamp(value: number, least: number, most: number): number {
  return Math.min(Math.max(value, least), most);
}

function fail(message: string): never {
  console.error(message);
  Deno.exit(1);
}

function open(path: string): Editor {
  try {
    return new Editor(path);
  } catch (error) {
    fail(`Cannot edit ${JSON.stringify(path)}: ${(error as Error).message}`);
  }
}

if (Deno.args.length !== 1) fail("Usage: deno task edit FILE");
if (!isatty(Deno.stdin) || !isatty(Deno.stdout)) {
  fail("The editor needs a terminal.");
}
const editor = open(Deno.args[0]);

const draw = (): void => editor.draw();
const events = readKeys({
  paste: true,
  mouse: true,
  alternateScreen: true,
  onStart: draw,
  onResume: draw,
});
for await (const event of events) {
  editor.handle(event);
  if (editor.done) break;
  editor.draw();
}
