import { assert, assertEquals, assertMatch, assertRejects } from "@std/assert";
import { FakeTime } from "@std/testing/time";
import { sleepSync } from "../../ffi/readiness.ts";
import { text } from "../support/bytes.ts";
import { recipe, recipeArguments } from "../support/manual.ts";
import { cachePackages, DENO, output } from "../support/programs.ts";
import { test } from "../support/test.ts";
import { shell, showing, startRecorder } from "./programs.ts";

const BEGIN = "\\033[?2026h";
const END = "\\033[?2026l";

test("waitFor tries the present screen, with any kind of condition", async () => {
  await using program = showing("one\ntwo");
  const screen = await program.waitFor("one\ntwo");
  const pattern = /^two$/gm;
  for (
    const condition of [pattern, pattern, ({ lines }) => lines[1] === "two"]
  ) {
    assertEquals(await program.waitFor(condition, { timeout: 0 }), screen);
  }
});

test("waitFor finds the spaces at the end of a row", async () => {
  await using program = showing("Name:  \n>>> ");
  const prompts = [">>> ", /^>>> $/m, /^>>>$/m, />>> $/, />>>$/, />>> +$/];
  const choices = [/>>> |Error/, /Error|>>> /, /(>>> |Error)$/, />>> $|Error/];
  for (const condition of [...prompts, ...choices, "Name:  "]) {
    const { lines } = await program.waitFor(condition, { timeout: 5000 });
    assertEquals(lines[0], "Name:");
  }
  for (const absent of ["Name ", /Name:.+/, /^.$/m, /Name: $/]) {
    await assertRejects(() => program.waitFor(absent, { timeout: 0 }));
  }
});

test("a condition's own faults reject the wait, and the program goes on", async () => {
  await using program = shell("exec cat");
  await assertRejects(() => program.waitFor(7), TypeError, "not a string");
  await assertRejects(
    () => program.waitFor(() => Promise.resolve(false)),
    TypeError,
    "async",
  );
  const failing = assertRejects(
    () => program.waitFor(({ text }) => text.includes("x") && JSON.parse("x")),
    SyntaxError,
  );
  await program.type("xy");
  await failing;
  await program.waitFor("xy");
});

test("a timeout, an exit and a close show the screen", async () => {
  await using program = shell(
    "printf '\\033[31mred\\033[m'; read line; exit 3",
  );
  await program.waitFor("red");
  const late = await assertRejects(() =>
    program.waitFor("blue", { timeout: 20 })
  );
  assertEquals(
    `${late}`,
    'TimeoutError: Cannot wait for "blue": timed out after 20 ms, with the program still running. The screen shows:\nred',
  );
  await program.press("Enter");
  await assertRejects(
    () => program.waitFor(/blue/),
    Deno.errors.UnexpectedEof,
    "exited with code 3. The screen shows:\nred",
  );
  await using other = showing("here");
  await other.waitFor("here");
  const waiting = other.waitFor("never");
  other.close();
  await assertRejects(
    () => waiting,
    Deno.errors.UnexpectedEof,
    "closed. The screen shows:\nhere",
  );
});

test("a signal ends a wait, and so does a timeout in a flood", async () => {
  await using program = shell("exec yes");
  const signal = AbortSignal.abort(new Error("given up"));
  await assertRejects(
    () => program.waitFor("y", { signal }),
    Error,
    "given up",
  );
  await assertRejects(
    () => program.waitFor("n", { timeout: 50 }),
    DOMException,
    "timed out",
  );
  await assertRejects(
    () => program.waitForIdle(9000, { timeout: 50 }),
    DOMException,
    "timed out",
  );
});

test("no wait sees the middle of a synchronized update", async () => {
  await using program = shell(
    `stty -echo; printf 'old${BEGIN}\\rhalf'; read line
    printf '\\rwhole${END}${BEGIN}\\rlast '; read line`,
  );
  const seen = new Set();
  const waiting = program.waitFor(({ lines }) =>
    seen.add(lines[0]).has("whole")
  );
  await program.expect("half");
  assertEquals((await program.snapshot()).lines[0], "old");
  await program.press("Enter");
  assertEquals((await waiting).lines[0], "whole");
  assertEquals([...seen].filter(Boolean), ["old", "whole"]);
  await program.press("Enter");
  await program.status;
  assertEquals((await program.snapshot()).lines[0], "last");
});

test("an update that never ends hides the screen only for a time", {
  needs: ["the main run"],
}, async () => {
  await using program = showing("\x1b[?2026hstuck");
  await program.waitFor("stuck");
});

test("waitForIdle counts from the call, and from each output", async () => {
  await using program = shell("exec cat");
  const started = performance.now();
  await program.waitForIdle(50);
  assert(performance.now() - started >= 50);
  const idle = program.waitForIdle(50);
  program.write("late");
  // The time passes while the echo is still in the kernel.
  sleepSync(200);
  const resumed = performance.now();
  assertEquals((await idle).lines[0], "late");
  assert(performance.now() - resumed >= 50);
  program.kill();
  await program.waitForIdle(1e6);
});

// The adapter for FakeTime uses node:test's timers, which Deno 2.8 lacks.
test("faked timers stop nothing", { needs: ["Deno 2.9"] }, async () => {
  using _time = new FakeTime();
  await using program = shell("exec cat");
  await program.type("hello");
  program.resize({ rows: 5, columns: 10 });
  await program.waitFor("hello");
  await program.waitForIdle(5);
});

test("each query is answered once", async () => {
  await using program = await startRecorder(
    "\x1b[3;5H\x1b[6n\x1b]11;?\x07\x1b[18t\x1b[?u\x1b[c",
  );
  await program.press("a");
  assertEquals(
    (await program.reads()).join(""),
    "\x1b[3;5R\x1b]11;rgb:0000/0000/0000\x1b\\\x1b[8;24;80t\x1b[?0u\x1b[?1;2ca",
  );
});

test("a program that asks and never reads is not held up", async () => {
  await using program = shell(
    `stty raw -echo; yes "$(printf '\\033[c')" | head -c 400000; echo done`,
  );
  await program.waitFor("done");
});

test("a flood loses nothing", { seconds: 120 }, async () => {
  // With no line feeds, the cursor's place counts every character.
  await using program = shell("head -c 8000037 /dev/zero | tr '\\0' x");
  await program.status;
  assertEquals((await program.snapshot()).lines[23], "x".repeat(37));
});

test("onOutput may look at the screen, which has that output", async () => {
  const looks = [];
  let heard = "";
  await using program = shell("seq 20000", {
    onOutput(bytes) {
      heard += text(bytes).replaceAll("\r", "");
      const last = heard.trimEnd().split("\n").at(-1);
      // More output comes meanwhile.
      sleepSync(1);
      looks.push(
        program.snapshot().then(({ text }) => text.trimEnd().endsWith(last)),
      );
    },
  });
  await program.status;
  assertEquals(new Set(await Promise.all(looks)), new Set([true]));
  assertEquals((await program.snapshot()).lines.slice(-3), [
    "19999",
    "20000",
    "",
  ]);
});

test("the manual's test of an npm CLI passes", {
  needs: ["the main run"],
  seconds: 120,
}, async () => {
  const code = recipe("docs/screen.md", "Deno.test").replace(
    "async () =>",
    "{ sanitizeOps: true, sanitizeResources: true }, $&",
  );
  await cachePackages(code);
  const [_run, ...rest] = recipeArguments(code);
  assertMatch(await output(DENO, ["test", "--no-check", ...rest]), /1 passed/);
});
