import { assertEquals } from "@std/assert";
import { DENO, denoRun, repoPath, tempPath } from "../support/programs.ts";
import { eventually } from "../support/session.ts";
import { test } from "../support/test.ts";
import { startTmux } from "../support/tmux.ts";

const TMUX = { needs: ["tmux", "bash"] };

async function startPicker() {
  const editor = tempPath("editor");
  Deno.writeTextFileSync(
    editor,
    `#!/bin/sh\nprintf 'editing %s: ' "$1"; read line; echo "$line" >'${
      tempPath("edited")
    }'`,
    { mode: 0o755 },
  );
  const pane = await startTmux([
    "PS1=ready> ",
    "HISTFILE=",
    `EDITOR=${editor}`,
    "bash",
    "--norc",
  ]);
  const words = [
    DENO,
    ...denoRun(repoPath("examples/pick.ts"), ["--allow-ffi", "--allow-run"]),
  ];
  const pick = words.map((word) => `'${word}'`).join(" ");
  await pane.type(
    `choice=$(printf '%s\\n' apple banana 'blue; berry' cherry | ${pick}); echo "[$choice] $?"\r`,
  );
  await pane.shows(/^4\/4 >\s+apple/);
  return pane;
}

test(
  "the picker filters, lends the terminal to an editor, and prints the choice",
  TMUX,
  async () => {
    await using pane = await startPicker();
    await pane.type("ery");
    await pane.shows(/^2\/4 > ery\s+cherry\s+blue; berry/);
    await pane.keys("Down", "C-e");
    await pane.shows(/editing blue; berry:/);
    await pane.type("note\r");
    await pane.shows(/^2\/4 > ery/);
    assertEquals(Deno.readTextFileSync(tempPath("edited")), "note\n");
    await pane.keys("Enter");
    await pane.shows(/^\[blue; berry\] 0/m);
  },
);

test(
  "Escape and Ctrl-C choose nothing, and give the screen back",
  TMUX,
  async () => {
    for (
      const [key, ending] of [["Escape", /^\[\] 1/m], ["C-c", /ready> ?\n/]]
    ) {
      await using pane = await startPicker();
      await pane.keys(key);
      await pane.shows(ending);
      await eventually(async () =>
        await pane.ask("#{alternate_on} #{cursor_flag}") === "0 1"
      );
    }
  },
);
