// Shows each key by name, with its bytes. Ctrl-C quits and Ctrl-Z suspends.
//
//   deno task keys [--mouse] [--focus] [--kitty]
//   printf 'a\033[A' | deno task keys      with no terminal at all

import {
  type Fd,
  type InputEvent,
  isatty,
  type Modifiers,
  openTerminal,
  readKeys,
  suspend,
  TermiosError,
} from "../mod.ts";

function findTerminal(): Fd | undefined {
  try {
    return isatty(Deno.stdin) ? Deno.stdin : openTerminal();
  } catch (error) {
    if (error instanceof TermiosError) return undefined;
    throw error;
  }
}

function hex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join(
    " ",
  );
}

function held({ ctrlKey, altKey, shiftKey, metaKey }: Modifiers): string {
  return [
    ctrlKey && "Ctrl+",
    altKey && "Alt+",
    shiftKey && "Shift+",
    metaKey && "Meta+",
  ].filter(Boolean).join("");
}

function describe(event: InputEvent): [name: string, detail: string] {
  switch (event.type) {
    case "key": {
      let phase = "";
      if (event.repeat) phase = " (repeat)";
      if (event.release) phase = " (release)";
      return [
        held(event) + (event.key === " " ? "Space" : event.key) + phase,
        hex(new TextEncoder().encode(event.sequence)),
      ];
    }
    case "paste":
      return [
        "paste",
        JSON.stringify(
          event.text.length > 50 ? `${event.text.slice(0, 50)}…` : event.text,
        ),
      ];
    case "mouse":
      return [
        `${held(event)}${event.button} ${event.action}`,
        `column ${event.column}, row ${event.row}`,
      ];
    case "focus":
      return ["focus", event.focused ? "gained" : "lost"];
    case "resize":
      return ["resize", `${event.columns} columns, ${event.rows} rows`];
    case "unknown":
      return ["unknown", hex(event.bytes)];
  }
}

const FLAGS = ["--mouse", "--focus", "--kitty"];
if (Deno.args.some((arg) => !FLAGS.includes(arg))) {
  console.error(`Usage: deno task keys [${FLAGS.join("] [")}]`);
  Deno.exit(Deno.args.includes("--help") ? 0 : 2);
}
const [mouse, focus, kitty] = FLAGS.map((flag) => Deno.args.includes(flag));

const terminal = findTerminal();
const greet = (): void => {
  if (terminal !== undefined) console.log("Press any key. Ctrl-C quits.");
};

for await (
  const event of readKeys({
    fd: terminal ?? Deno.stdin,
    paste: true,
    mouse,
    focus,
    kitty,
    onStart: greet,
  })
) {
  const [name, detail] = describe(event);
  console.log(`${name.padEnd(24)} ${detail}`);
  if (event.type !== "key" || !event.ctrlKey || event.release) continue;
  if (event.key === "c") break;
  if (event.key === "z" && terminal !== undefined) suspend();
}
