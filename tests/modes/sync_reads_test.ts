// `Deno.stdin.readSync` in a mode, as a program ported from C reads.

import { assert, assertEquals } from "@std/assert";
import { tcgetattr } from "../../mod.ts";
import {
  eventually,
  start,
  startBash,
  startScript,
} from "../support/session.ts";
import { denoLine, taskLine } from "../support/tasks.ts";
import { test } from "../support/test.ts";
import { supervise } from "./supervised.ts";

const READ = `const read = (size = 1) => {
  const buffer = new Uint8Array(size);
  const count = Deno.stdin.readSync(buffer);
  return count && new TextDecoder().decode(buffer.subarray(0, count));
};`;
const isCanonical = ({ terminal }) => tcgetattr(terminal).get("ICANON");
const SHELL = { needs: ["dash", "bash", "TIOCGSID", "a native Deno"] };

for (
  const mode of [
    "rawMode()",
    "noEchoMode()",
    "cbreakMode(0, { min: 0, time: 1 })",
  ]
) {
  for (const signal of ["SIGTERM", "SIGHUP", "SIGINT", "SIGQUIT"]) {
    test(`${signal} ends a synchronous read in ${mode}`, async () => {
      await using child = await supervise(
        `${READ} tty.${mode}; ready(); for (;;) read();`,
      );
      child.signal(signal);
      assertEquals([await child.ending(), child.changes()], [signal, []]);
    });
  }
}

test("after Ctrl-C at a synchronous read, the program does not run on", async () => {
  await using session = startScript(
    `${READ} using _mode = tty.noEchoMode(); console.log("Erase?"); read(); console.log("erased");`,
  );
  await session.expect("Erase?");
  await session.send("\x03\r");
  assertEquals((await session.terminal.status).signal, "SIGINT");
  assert(!(await session.rest()).includes("erased"));
});

test("signals that come between two synchronous reads are heard at the second", async () => {
  await using child = await supervise(
    `${READ} tty.rawMode(); await new Promise((resolve) => setTimeout(resolve));
    ready(); read();
    for (const _ of [1, 2]) {
      Deno.kill(Deno.pid, "SIGTERM");
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
    }
    read();`,
    ["-A"],
  );
  await child.send("k");
  assertEquals([await child.ending(), child.changes()], ["SIGTERM", []]);
});

test("the program's listener hears a signal that came during a synchronous read, once it awaits", async () => {
  await using child = await supervise(`${READ}
    Deno.addSignalListener("SIGTERM", () => { console.log("heard after", key); Deno.exit(3) });
    tty.rawMode(); ready();
    const key = read(); forever();`);
  child.signal("SIGTERM");
  await child.send("k");
  await child.expect("heard after k");
  assertEquals([await child.ending(), child.changes()], ["3", []]);
});

test("MIN and TIME still say when a synchronous read returns", async () => {
  await using session = startScript(`${READ}
    const show = (min, time, size) => {
      using _mode = tty.cbreakMode(0, { min, time });
      console.log("reading");
      console.log("got", read(size), ".");
    };
    show(0, 0, 9); show(0, 2, 9); show(0, 200, 9); show(1, 0, 0);
    show(3, 0, 9); show(5, 0, 2); show(5, 1, 9); show(1, 0, 1); show(1, 0, 1);`);
  for (
    const [typed, expected] of [
      ["", "null"],
      ["", "null"],
      ["a", "a"],
      ["", "0"],
      ["abc", "abc"],
      ["de", "de"],
      ["f", "f"],
      ["gh", "g"],
      ["", "h"],
    ]
  ) {
    await session.expect("reading");
    await session.send(typed);
    assertEquals((await session.expect(/got (.*) \./))[1], expected);
  }
});

const ECHO_KEYS =
  `${READ} tty.cbreakMode(); console.log("pid", Deno.pid, "."); for (;;) console.log("key", read());`;

test(
  "Ctrl-Z at a synchronous read restores, and the read goes on after fg",
  SHELL,
  async () => {
    // Unlike bash, dash leaves the terminal as a stopped job left it.
    await using shell = start("dash", ["-i"], { env: { PS1: "ready> " } });
    await shell.send(`${denoLine(ECHO_KEYS)}\r`);
    await shell.expect(/pid \d+/);
    for (const key of "ab") {
      await shell.send("\x1a");
      await shell.expect("ready> ");
      assert(isCanonical(shell));
      await shell.send("fg\r");
      await eventually(() => !isCanonical(shell));
      await shell.send(key);
      await shell.expect(`key ${key}`);
    }
    await shell.send("\x03");
    await shell.expect("ready> ");
    assert(isCanonical(shell));
  },
);

test(
  "fg after SIGSTOP applies the mode again during a synchronous read",
  SHELL,
  async () => {
    await using shell = await startBash("--noediting");
    await shell.send(`${denoLine(ECHO_KEYS)}\r`);
    Deno.kill(Number((await shell.expect(/pid (\d+) \./))[1]), "SIGSTOP");
    await shell.expect("ready> ");
    await shell.send("fg\r");
    await eventually(() => !isCanonical(shell));
    await shell.send("\x03");
    await shell.expect("ready> ");
  },
);

test(
  "under deno task, whose runner repeats Ctrl-C, a synchronous read ends restored",
  SHELL,
  async () => {
    await using shell = start("dash", ["-i"], { env: { PS1: "ready> " } });
    await shell.send(`${taskLine(denoLine(ECHO_KEYS))}\r`);
    await shell.expect(/pid \d+/);
    await shell.send("\x03");
    await shell.expect("ready> ");
    assert(isCanonical(shell));
  },
);
