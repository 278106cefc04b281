// The manual's recipes for the user's terminal, as they are printed.
import { assert, assertEquals } from "@std/assert";
import { tcflush, TCIFLUSH } from "../../mod.ts";
import { spawnPty } from "../../src/pty/mod.ts";
import { failure } from "../support/errors.ts";
import { recipe, recipeArguments, startRecipe } from "../support/manual.ts";
import { DENO } from "../support/programs.ts";
import { eventually } from "../support/session.ts";
import { test } from "../support/test.ts";
import { startTmux } from "../support/tmux.ts";

test("the queries tell kitty's protocol and a dark background", async () => {
  const code = `${
    recipe("docs/keys.md", "hasKitty")
  } console.log("so", hasKitty, backgroundIsDark);`;
  const TERMINALS = [
    ["\x1b[?0u", "\x1b]11;rgb:1e1e/1e1e/2e2e\x1b\\", "so true true"],
    ["", "\x1b]11;rgb:fd/f6/e3\x07", "so false false"],
    ["", "", "so false true"],
  ];
  for (const [kitty, background, expected] of TERMINALS) {
    await using session = startRecipe(code);
    for (const answer of ["\x1b[1;1R", kitty, background]) {
      await session.expect("\x1b[c");
      await session.send(`${answer}\x1b[?6c`);
    }
    assertEquals((await session.expect(/so \w+ \w+\r/))[0].trim(), expected);
  }
});

test("Shift+Enter is told from Enter in tmux, and Ctrl-C still ends", {
  needs: ["tmux"],
}, async () => {
  const code = recipe("docs/keys.md", "new line").replace(
    "signalKeys: true",
    '$&, onStart: () => console.log("ready")',
  );
  const waiting = ["sh", "-c", 'read _; exec "$@"', "sh"];
  await using pane = await startTmux([
    ...waiting,
    DENO,
    ...recipeArguments(code),
  ]);
  await pane.tmux("set", "-s", "extended-keys", "on");
  await pane.keys("Enter");
  await pane.shows(/ready/);
  await pane.keys("S-Enter", "Enter");
  await pane.shows(/new line\nsend/);
  await pane.keys("C-c");
  await eventually(async () => await pane.ask("#{pane_dead}") === "1");
});

test(
  "the text after a timeout can be taken, or dropped",
  { needs: ["Linux"] },
  async () => {
    await using child = spawnPty("sh", {
      args: ["-c", "while seq 2000; echo end; read _; do :; done"],
    });
    const timeOut = async () => {
      while (
        !/end/.test(await failure(child.expect("never", { timeout: 10 })))
      );
    };
    await timeOut();
    assert(/^1\r[^]*\nend/.test(await child.readUntil(/[^]*/)));
    await child.write("\r");
    await timeOut();
    tcflush(child, TCIFLUSH);
    assertEquals(await child.readUntil(/[^]*/), "");
  },
);
