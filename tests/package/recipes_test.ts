// The manual's recipes for the user's terminal, as they are printed.
import { assert, assertEquals } from "@std/assert";
import xterm from "npm:@xterm/headless@5.5.0";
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
  "the line after interact turns off what vim left on, and moves no cursor otherwise",
  { needs: ["vim"] },
  async () => {
    const reset = recipe("docs/pty.md", "1049");
    await using session = startRecipe(`
    import { spawnPty } from "@ttykit/termios/pty";
    console.log("first");
    await using vim = spawnPty("vim", { args: ["-u", "NONE", "-i", "NONE", "-nN", "+set mouse=a"], env: { TERM: "xterm" } });
    await vim.interact({ detachKey: "^]" });
    ${reset} console.log("second"); ${reset} console.log("third");`);
    await session.expect("~");
    await session.send("\x1d");
    await session.expect("third");
    const [screen, fresh] = [0, 1].map(() =>
      new xterm.Terminal({ allowProposedApi: true })
    );
    assert(session.seen.includes("\x1b[?1049h"));
    await new Promise((resolve) => screen.write(session.seen, resolve));
    const lines = [0, 1, 2].map((row) =>
      screen.buffer.active.getLine(row).translateToString(true)
    );
    assertEquals([lines, screen.modes], [
      ["first", "second", "third"],
      fresh.modes,
    ]);
    for (const each of [screen, fresh]) each.dispose();
  },
);

test(
  "in tmux that line neither leaves the second screen on nor moves the cursor back",
  { needs: ["tmux"] },
  async () => {
    const reset = recipe("docs/pty.md", "1049");
    const code =
      `console.log("one\\x1b[?1049h"); ${reset} console.log("two"); ${reset} console.log("three"); setInterval(() => {}, 1e6)`;
    await using pane = await startTmux([DENO, ...recipeArguments(code)]);
    await pane.shows(/three/);
    assertEquals((await pane.screen()).trim(), "onetwo\nthree");
  },
);

test(
  "after that line the whole window scrolls, although vim drew for a smaller one",
  { needs: ["tmux", "vim"] },
  async () => {
    const code = `
    import { spawnPty } from "@ttykit/termios/pty";
    const drawn = Promise.withResolvers();
    await using vim = spawnPty("vim", {
      args: ["-u", "NONE", "-i", "NONE", "-nN"],
      size: { rows: 10, columns: 80 },
      onOutput: (bytes) => bytes.includes(0x7e) && drawn.resolve(),
    });
    await drawn.promise;
    await vim.interact({ detachKey: "^]" });
    ${recipe("docs/pty.md", "1049")}
    for (let line = 1; line <= 15; line++) console.log(line);
    setInterval(() => {}, 1e6);`;
    await using pane = await startTmux([DENO, ...recipeArguments(code)]);
    await pane.shows(/~/);
    await pane.keys("C-]");
    await pane.shows(/^15$/m);
    assertEquals((await pane.screen()).trim().split("\n").length, 15);
  },
);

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
