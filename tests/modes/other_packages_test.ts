// Each other package, before and after the mode, by each ending. The oracle is the
// same program with no mode.

import { assertEquals } from "@std/assert";
import { cachePackages, secondCopy } from "../support/programs.ts";
import { test } from "../support/test.ts";
import { supervise } from "./supervised.ts";

const load = (name) => `(await import("npm:${name}"))`;
const INK = `${load("ink@8.0.0")}`;
const REACT = `${load("react@19.3.1")}`;

// Each starts the package. One that sets `stop` is stopped while the mode is on, too.
const PACKAGES = {
  "Deno.stdin.setRaw":
    "Deno.stdin.setRaw(true); stop = () => Deno.stdin.setRaw(false)",
  "FsFile.setRaw":
    `const file = Deno.openSync("/dev/tty"); file.setRaw(true); stop = () => file.setRaw(false)`,
  "setRawMode":
    "process.stdin.setRawMode(true); stop = () => process.stdin.setRawMode(false)",
  "node:readline":
    `const lines = (await import("node:readline")).createInterface(process.stdin, process.stdout); stop = () => lines.close()`,
  "an unload listener that exits":
    "addEventListener('unload', () => Deno.exit(9))",
  "an error listener that stops the others":
    "addEventListener('error', (event) => event.stopImmediatePropagation())",
  "a second copy": `(await import(${await secondCopy()})).cbreakMode()`,
  "signal-exit 4": `${load("signal-exit@4.1.0")}.onExit(() => {})`,
  "signal-exit 3": `${load("signal-exit@3.0.7")}.default(() => {})`,
  "exit-hook": `${load("exit-hook@5.1.0")}.default(() => {})`,
  "async-exit-hook": `const hook = ${
    load("async-exit-hook@2.0.1")
  }.default; hook((done) => setTimeout(done, 20)); hook.uncaughtExceptionHandler(() => {})`,
  "close-with-grace": `${
    load("close-with-grace@2.5.0")
  }.default({ logger: false, skip: ["SIGILL", "SIGFPE", "SIGSEGV"] }, async () => {})`,
  "restore-cursor": `${load("restore-cursor@5.1.0")}.default()`,
  "ora": `const spinner = ${
    load("ora@10.0.0")
  }.default({ isEnabled: true }).start(); stop = () => spinner.stop()`,
  "ink":
    `const ink = ${INK}, react = ${REACT}, mounted = Promise.withResolvers();
    const app = ink.render(react.createElement(() => { ink.useInput(() => {}); react.useEffect(() => mounted.resolve(), []); return null }));
    await mounted.promise; stop = () => { const exit = app.waitUntilExit(); app.unmount(); return exit }`,
  "@inquirer/input": `const abort = new AbortController();
    const answer = ${
    load("@inquirer/input@7.0.1")
  }.default({ message: "?" }, { signal: abort.signal }).catch(() => {});
    stop = () => { abort.abort(); return answer }`,
};

const ENDINGS = {
  "Deno.exit": "Deno.exit(7)",
  "a throw": "setTimeout(() => { throw new Error('oops') })",
  "a rejection": "Promise.reject(new Error('oops'))",
  SIGINT: "",
  SIGTERM: "",
  "stopping it, and a normal end": "await stop(); clearInterval(alive)",
  "stopping it and the mode, and SIGHUP":
    "await stop(); mode?.restore(); Deno.kill(Deno.pid, 'SIGHUP')",
};

async function outcome(steps, ending) {
  await using child = await supervise(
    `let mode, stop = () => {}; const alive = forever(); ${steps}; ready(); ${
      ENDINGS[ending]
    }`,
    ["-A"],
  );
  if (ENDINGS[ending] === "") child.signal(ending);
  return { status: await child.ending(), changes: child.changes() };
}

for (const [name, other] of Object.entries(PACKAGES)) {
  test(
    `beside ${name}, a program ends as it would with no mode, and restored`,
    {
      needs: ["the main run"],
      seconds: 180,
    },
    async () => {
      await cachePackages(other);
      const mode = "mode = tty.rawMode()";
      for (const ending of Object.keys(ENDINGS)) {
        const [alone, before, after] = await Promise.all(
          [other, `${other}; ${mode}`, `${mode}; ${other}`].map((
            steps,
          ) => outcome(steps, ending)),
        );
        const expected = { status: alone.status, changes: [] };
        // A file that was made raw before our first mode is out of our reach.
        const leftAlone = name === "FsFile.setRaw" ? alone : expected;
        assertEquals(
          { before, after },
          { before: leftAlone, after: expected },
          ending,
        );
      }
    },
  );
}

test(
  "two copies share one stack, whose modes end in any order and are lent together",
  {
    needs: ["a real libc"],
  },
  async () => {
    await using child = await supervise(
      `const other = await import(${await secondCopy()});
    const echo = () => tty.tcgetattr(0).get("ECHO");
    const first = tty.noEchoMode(), second = other.rawMode();
    const lent = await other.lendTerminal(echo);
    first.restore();
    const between = echo();
    second.restore();
    ready(); console.log("echo", lent, between, echo());`,
      ["-A"],
    );
    await child.expect("echo true false true");
  },
);

test("Deno's raw mode works inside ours, and ours is back after it", async () => {
  await using child = await supervise(`
    const show = () => console.log("flags", ...["ICANON", "ECHO"].map((name) => tty.tcgetattr(0).get(name)), ".");
    ready();
    for (const setRaw of [(raw) => Deno.stdin.setRaw(raw), (raw) => process.stdin.setRawMode(raw)]) {
      const mode = tty.noEchoMode();
      for (const step of [() => setRaw(true), () => setRaw(false), mode.restore]) { step(); show(); }
    }`);
  for (
    const expected of Array(2).fill(["false false", "true false", "true true"])
      .flat()
  ) {
    assertEquals((await child.expect(/flags (.*) \./))[1], expected);
  }
  assertEquals([await child.ending(), child.changes()], ["0", []]);
});

test("a plain tcsetattr lasts, before a mode or after one", async () => {
  await using child = await supervise(`
    const change = (changes) => tty.tcsetattr(0, tty.TCSANOW, tty.tcgetattr(0).set(changes));
    ready(); change({ VINTR: "^G" }); tty.rawMode().restore(); change({ VQUIT: "^B" });`);
  await child.ending();
  assertEquals(child.changes().map(({ name }) => name), ["VINTR", "VQUIT"]);
});

test("a readline that opens inside a mode stays raw after it, until it closes", async () => {
  await using child = await supervise(`
    const { createInterface } = await import("node:readline");
    const echo = () => tty.tcgetattr(0).get("ECHO");
    const mode = tty.cbreakMode();
    const lines = createInterface(process.stdin, process.stdout);
    const lent = await tty.lendTerminal(echo);
    mode.restore();
    const after = echo();
    lines.close();
    ready(); console.log("echo", lent, after, echo(), ".");`);
  assertEquals((await child.expect(/echo (.*) \./))[1], "true false true");
  assertEquals([await child.ending(), child.changes()], ["0", []]);
});
