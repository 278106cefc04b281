// A user at bash in tmux, and the state in which a program leaves that terminal.

import { assertEquals } from "@std/assert";
import { DENO, output, tempPath } from "../support/programs.ts";
import { eventually } from "../support/session.ts";
import { startTmux } from "../support/tmux.ts";
import { waitingFor } from "../support/waiting.ts";

const FLAGS = [
  "alternate_on",
  "cursor_flag",
  "keypad_flag",
  "keypad_cursor_flag",
  "mouse_any_flag",
  "mouse_sgr_flag",
  "wrap_flag",
  "scroll_region_upper",
];

export const VIM = ["vim", "-u", "NONE", "-i", "NONE", "-nN", "+set mouse=a"];

/** A file of the lines "line 1" to "line 200". */
export function numberedFile() {
  const path = tempPath("numbered.txt");
  const lines = Array.from({ length: 200 }, (_, at) => `line ${at + 1}\n`);
  Deno.writeTextFileSync(path, lines.join(""));
  return path;
}

let jobs = 0;

export async function startShell(cwd = tempPath("")) {
  const pane = await startTmux(
    [
      "PS1=ready> ",
      "HISTFILE=/dev/null",
      "NO_COLOR=1",
      "bash",
      "--norc",
      "--noprofile",
    ],
    { rows: 50, columns: 100, cwd },
  );
  const prompt = () => pane.shows(/ready>\s*$/);
  await prompt();
  const tty = await pane.ask("#{pane_tty}");
  const state = async () => {
    const format = [...FLAGS, "scroll_region_lower", "pane_height"].map((
      name,
    ) => `#{${name}}`);
    const values = (await pane.ask(format.join(" "))).split(" ").map(Number);
    const [lower, height] = values.slice(-2);
    return {
      ...Object.fromEntries(FLAGS.map((name, at) => [name, values[at]])),
      unscrolled: height - 1 - lower,
      settings: await output("stty", ["-g", "-F", tty]),
    };
  };
  const atPrompt = await state();
  const reaches = async (wanted) => {
    let found;
    using _wait = waitingFor(() =>
      `${Deno.inspect(found)} is not ${Deno.inspect(wanted)}`
    );
    await eventually(async () => {
      found = await state();
      return Object.entries(wanted).every(([name, value]) =>
        found[name] === value
      );
    });
  };
  const enter = async (line) => {
    await pane.type(line);
    await pane.keys("Enter");
  };
  return Object.assign(pane, {
    state,
    reaches,
    enter,
    atPrompt,
    /** Starts Deno with these arguments, and `rest` after them on the command line. */
    async start(words, rest = "") {
      const path = tempPath(`job-${jobs++}`);
      Deno.writeTextFileSync(path, [DENO, ...words].join("\0"));
      await enter(
        `mapfile -d '' job < ${path}; clear; echo before; "\${job[@]}" ${rest}`,
      );
    },
    /** Waits for the shell, whose screen and terminal must be as they were. */
    async isBack() {
      await prompt();
      await reaches(atPrompt);
      // bash puts its own settings back after a job that was stopped or killed.
      assertEquals(await state(), atPrompt);
    },
  });
}
