// A small fuzzy picker. It reads its list from a pipe, draws on the user's terminal,
// and prints the choice. Ctrl-E opens the marked line in $EDITOR.
//
//   vi "$(ls | deno run --allow-ffi --allow-run=sh examples/pick.ts)"
import {
  type InputEvent,
  isatty,
  lendTerminal,
  openTerminal,
  readKeys,
  tcgetwinsize,
  type Terminal,
  textOf,
} from "../mod.ts";
import { visible } from "./editor/cells.ts";

/** How far apart the query's letters lie in the item, or `undefined` if it lacks them. */
function spread(item: string, query: string): number | undefined {
  const text = item.toLowerCase();
  let first: number | undefined;
  let at = -1;
  for (const letter of query.toLowerCase()) {
    at = text.indexOf(letter, at + 1);
    if (at === -1) return undefined;
    first ??= at;
  }
  return at - (first ?? at);
}

class Picker {
  readonly #items: string[];
  readonly #terminal: Terminal;
  #query = "";
  #matches: string[];
  #marked = 0;

  constructor(items: string[], terminal: Terminal) {
    this.#items = items;
    this.#matches = items;
    this.#terminal = terminal;
  }

  get choice(): string | undefined {
    return this.#matches[this.#marked];
  }

  handle(event: InputEvent): void {
    const key = event.type === "key" ? event.key : undefined;
    const typed = textOf(event).replace(/[\r\n]/g, "");
    if (key === "ArrowUp") this.#mark(this.#marked - 1);
    else if (key === "ArrowDown") this.#mark(this.#marked + 1);
    else if (key === "Backspace") this.#search(this.#query.replace(/.$/u, ""));
    else if (typed !== "") this.#search(this.#query + typed);
  }

  readonly draw = (): void => {
    const size = tcgetwinsize(this.#terminal);
    const [rows, columns] = [(size.rows || 24) - 1, size.columns || 80];
    const top = Math.max(0, this.#marked - rows + 1);
    const lines = this.#matches.slice(top, top + rows).map((item, row) => {
      const style = top + row === this.#marked ? "\x1b[7m" : "";
      return `\x1b[${row + 2}H${style}${visible(item, 0, columns)}\x1b[m`;
    });
    const count = `${this.#matches.length}/${this.#items.length}`;
    const prompt = visible(`${count} > ${this.#query}`, 0, columns);
    this.#terminal.write(`\x1b[H\x1b[J${prompt}${lines.join("")}`);
  };

  #mark(index: number): void {
    this.#marked = Math.max(0, Math.min(index, this.#matches.length - 1));
  }

  #search(query: string): void {
    const scored = this.#items.flatMap((item) => {
      const score = spread(item, query);
      return score === undefined ? [] : [{ item, score }];
    });
    scored.sort((a, b) => a.score - b.score);
    this.#query = query;
    this.#matches = scored.map(({ item }) => item);
    this.#marked = 0;
  }
}

/** Our own stdin and stdout are pipes, so the editor gets the terminal by its path. */
async function edit(path: string): Promise<void> {
  // As git does, it lets the shell split $EDITOR. The path stays an argument.
  const script = 'exec ${EDITOR:-vi} "$1" </dev/tty >/dev/tty';
  const operand = path.replace(/^[-+]/, "./$&");
  const editor = new Deno.Command("sh", {
    args: ["-c", script, "sh", operand],
  });
  await lendTerminal(() => editor.spawn().status);
}

async function pick(items: string[]): Promise<string | undefined> {
  using terminal = openTerminal();
  const picker = new Picker(items, terminal);
  const events = readKeys({
    fd: terminal,
    paste: true,
    signalKeys: true,
    alternateScreen: true,
    hideCursor: true,
    onStart: picker.draw,
    onResume: picker.draw,
  });
  for await (const event of events) {
    const { choice } = picker;
    if (event.type === "key" && event.key === "Escape") return undefined;
    if (event.type === "key" && choice !== undefined) {
      if (event.key === "Enter") return choice;
      if (event.ctrlKey && event.key === "e") await edit(choice);
    }
    picker.handle(event);
    picker.draw();
  }
}

if (isatty(Deno.stdin)) {
  console.error("Pipe a list to it, as in: ls | pick.ts");
  Deno.exit(2);
}
const list = await new Response(Deno.stdin.readable).text();
const choice = await pick(list.split(/\r?\n/).filter((line) => line !== ""));
if (choice === undefined) Deno.exit(1);
console.log(choice);
