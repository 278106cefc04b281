// Real programs, with tmux as the oracle.

import { assertEquals } from "@std/assert";
import { spawnScreen } from "../../src/screen/mod.ts";
import {
  cachePackages,
  DENO,
  denoRun,
  script,
  specifier,
  tempPath,
} from "../support/programs.ts";
import { eventually } from "../support/session.ts";
import { test } from "../support/test.ts";
import { startTmux } from "../support/tmux.ts";
import { waitingFor } from "../support/waiting.ts";

const file = tempPath("text");
Deno.writeTextFileSync(
  file,
  Array.from(
    { length: 90 },
    (_, at) => `line ${at}\t語 é 😀 ${"long ".repeat(at % 7 * 3)}\n`,
  ).join(""),
);

const CLACK = `const { select } = await import("npm:@clack/prompts@1.9.0");
  await select({ message: "Pick", options: [{ value: "red" }, { value: "green" }] });`;
const TMUX_KEYS = { ArrowDown: "Down", PageDown: "NPage" };

// The command, a text that shows it is ready, keys, and a text that they bring.
const PROGRAMS = {
  vim: [["vim", "--clean", "-n", "-i", "NONE", file], "line 9", [
    "PageDown",
    "ArrowDown",
    "End",
  ], "line 25"],
  less: [["less", file], "line 9", ["PageDown", "ArrowDown"], "line 25"],
  nano: [
    ["nano", "-I", "-v", file],
    "line 9",
    ["PageDown", "ArrowDown"],
    "line 25",
  ],
  top: [["top", "-d", "100", "-p", "1"], "PID", ["h"], "Help for"],
  clack: [
    [DENO, ...denoRun(script(CLACK), ["-A"])],
    "green",
    ["ArrowDown"],
    "● green",
  ],
};

async function agree(pane, program) {
  let theirs, ours;
  using _wait = waitingFor(() => `tmux has:\n${theirs}\nand we have:\n${ours}`);
  await eventually(async () => {
    const { text, cursor } = await program.snapshot();
    ours = `${text}\n${cursor.row - 1} ${cursor.column - 1} ${+cursor.visible}`;
    theirs = (await pane.screen()).replace(/ +$/gm, "") +
      await pane.ask("#{cursor_y} #{cursor_x} #{cursor_flag}");
    return ours === theirs;
  });
}

for (const [name, [command, ready, keys, result]] of Object.entries(PROGRAMS)) {
  const needs = [
    "tmux",
    "Linux",
    "the main run",
    ...name === "clack" ? [] : [name],
  ];
  test(`${name} looks as it does in tmux`, { needs, seconds: 90 }, async () => {
    if (name === "clack") await cachePackages(CLACK);
    const args = [
      "TERM=xterm-256color",
      "LC_ALL=C.UTF-8",
      "LESSHISTFILE=-",
      ...command,
    ];
    await using pane = await startTmux(args);
    await using program = spawnScreen("env", { args });
    await program.waitFor(ready);
    await pane.shows(new RegExp(ready));
    for (const key of keys) {
      await program.press(key);
      await pane.keys(TMUX_KEYS[key] ?? key);
    }
    await program.waitFor(result);
    await agree(pane, program);
  });
}

const attaching = (code) => [
  DENO,
  ...denoRun(
    script(
      `import { spawnScreen } from ${specifier("src/screen/mod.ts")};\n${code}`,
    ),
  ),
];
const ATTACH = { needs: ["tmux", "the main run"], seconds: 60 };

test("interact draws a screen that is never drawn again", ATTACH, async () => {
  // More than is kept for reads comes between the top row and the end.
  const drawing = `stty -echo
    printf '\\033[?1049h\\033[H\\033[1;2;31mtop\\033[0;48;5;200m 語 \\033[0;4;38;2;1;2;3mrow\\033[m\\033[3;9r\\033[?6h'
    seq 60000
    printf '\\033[2;4H\\0337\\033[?25l\\033[7;1H\\033[32m%080d\\033]2;drawn\\007' 7
    read line; printf 'wrapped\\0338saved'; read line`;
  await using direct = await startTmux(["sh", "-c", drawing]);
  await using pane = await startTmux(attaching(`
    await using program = spawnScreen("sh", { args: ["-c", ${
    JSON.stringify(drawing)
  }] });
    await program.waitFor(({ title }) => title === "drawn");
    console.log("covered");
    await program.interact();`));
  const [expected, actual] = await Promise.all(
    [direct, pane].map(async (one) => {
      await one.shows(/0{79}7/);
      await one.keys("Enter");
      await one.shows(/saved/);
      return [
        await one.tmux("capture-pane", "-p", "-e"),
        await one.ask(
          "#{cursor_y} #{cursor_x} #{cursor_flag} #{alternate_on} #{scroll_region_lower}",
        ),
      ];
    }),
  );
  assertEquals(actual, expected);
});

test("during interact, only the user's terminal answers", ATTACH, async () => {
  const asking = script(`
    Deno.stdin.setRaw(true);
    const buffer = new Uint8Array(99);
    async function untilKey() {
      let got = "";
      while (!got.includes("!")) got += new TextDecoder().decode(buffer.subarray(0, await Deno.stdin.read(buffer)));
      return got;
    }
    for (const step of ["before", "during", "after"]) {
      console.log("\\x1b[>c" + step + "?");
      const got = await untilKey();
      console.log(step + "=" + [...got.matchAll(/>(\\d+)/g)].map((match) => match[1]) + ".");
    }`);
  await using pane = await startTmux(attaching(`
    await using program = spawnScreen(${JSON.stringify(DENO)}, { args: ${
    JSON.stringify(denoRun(asking))
  } });
    await program.waitFor("before?");
    await program.interact({ detachKey: "^]" });
    await program.press("!");
    await program.waitFor("after?");
    await program.press("!");
    const { text } = await program.waitFor(/after=.*\\./);
    console.log("all:", text.match(/\\w+=.*/g).join(" "));`));
  await pane.shows(/before\?/);
  await pane.type("!");
  await pane.shows(/during\?/);
  await pane.keys("C-]");
  // xterm.js calls itself 0, and tmux 84.
  assertEquals(
    (await pane.shows(/all: (.*)/))[1],
    "before=0. during=84. after=0.",
  );
});
