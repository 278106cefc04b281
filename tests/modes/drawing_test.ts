// The screen stays right when the terminal changes hands.
import { assert, assertEquals, assertThrows } from "@std/assert";
import { lendTerminal, rawMode } from "../../mod.ts";
import { openPty } from "../../src/pty/mod.ts";
import {
  eventually,
  isGone,
  startBash,
  startScript,
} from "../support/session.ts";
import { denoLine } from "../support/tasks.ts";
import { openTerminals, test } from "../support/test.ts";
import { userPty } from "../support/user_pty.ts";
import { supervise } from "./supervised.ts";

const BASH = { needs: ["bash", "a native Deno"] };

test("onPause comes while the screen is still on, and escapes are undone and redone", async () => {
  using pty = userPty();
  const mode = rawMode(pty.slave, {
    escapes: [{ on: "<a>", off: "</a>" }, { on: "<a>", off: "</b>" }],
    onPause: () => pty.slave.write("pause"),
    onResume: () => pty.slave.write("resume"),
  });
  await lendTerminal(() => pty.slave.write("lent"));
  mode.restore();
  await pty.slave.write(".");
  assertEquals(
    await pty.master.readUntil("."),
    "<a><a>pause</b></a>lent<a><a>resume</b></a>.",
  );
  for (
    const escapes of ["<a>", [null], [{ on: "", off: 1 }], [{
      on: "\0",
      off: "",
    }]]
  ) {
    assertThrows(() => rawMode(pty.slave, { escapes }), TypeError, "escapes");
  }
});

test("the guardian writes any text as it is", async () => {
  const off = " \\n %s $(id) `id`\nж ";
  await using child = await supervise(
    `tty.rawMode(0, { guardian: true, escapes: [{ on: "", off: ${
      JSON.stringify(off)
    } }] }); ready(); forever()`,
  );
  child.signal("SIGKILL");
  await child.expect(off);
});

async function startSuspended(shell, extra = "") {
  await shell.send(`set -b; ${
    denoLine(`${extra};
    tty.rawMode(0, { onPause: () => console.log("pausing", Deno.pid, ".") });
    tty.suspend();
    console.log("returned", tty.tcgetattr(0).get("ICANON") ? "without" : "with", "the terminal");
    ${extra && "setTimeout(() => {}, 300_000)"}`)
  }\r`);
  const [, pid] = await shell.expect(/pausing (\d+) \./);
  await shell.expect("Stopped");
  return pid;
}

const LISTENER =
  `Deno.addSignalListener("SIGTERM", () => { console.log("cleaned up"); Deno.exit() })`;

for (const extra of ["", LISTENER]) {
  test(
    `suspend() does not return after bg${extra && ", with a listener"}`,
    BASH,
    async () => {
      await using shell = await startBash("--noediting");
      await startSuspended(shell, extra);
      await shell.send("bg\r");
      await shell.expect("Stopped");
      await shell.send("fg\r");
      assertEquals((await shell.expect(/returned (\w+)/))[1], "with");
      shell.terminal.kill("SIGHUP");
    },
  );
}

test("kill %1 ends a suspended program before it can draw", BASH, async () => {
  await using shell = await startBash("--noediting");
  const pid = await startSuspended(shell);
  await shell.send("kill %1\r");
  assert(!(await shell.expect("Terminated")).before.includes("returned"));
  await eventually(() => isGone(pid));
});

test("kill %1 reaches a suspended program's own listener", BASH, async () => {
  await using shell = await startBash("--noediting");
  await startSuspended(shell, LISTENER);
  await shell.send("kill %1\r");
  await shell.expect("cleaned up");
});

for (
  const ending of [
    "mode.restore()",
    "Deno.exit()",
    "await tty.lendTerminal(() => {})",
  ]
) {
  test(`a frame that is not awaited comes before what ${ending} sends`, async () => {
    await using session = startScript(`
      const terminal = tty.openTerminal();
      const mode = tty.rawMode(0, { alternateScreen: true });
      for (const letter of "xy") terminal.write(letter.repeat(50_000));
      ${ending}`);
    await session.expect("\x1b[?1049h");
    const { before } = await session.expect("\x1b[?1049l");
    assert(
      before === "x".repeat(50_000) + "y".repeat(50_000),
      `${before.length}`,
    );
  });
}

test("the order holds when the reader is this very thread", async () => {
  using pty = openPty();
  const open = openTerminals().length;
  const mode = rawMode(pty.slave, { hideCursor: true });
  const written = [pty.slave.write("x".repeat(100_000))];
  mode.restore();
  written.push(pty.slave.write("."));
  const seen = await pty.master.readUntil(".");
  await Promise.all(written);
  assertEquals(seen.replace(/x{100000}/, "frame"), "\x1b[?25lframe\x1b[?25h.");
  // The mode's last write has a descriptor of its own, which may close a turn later.
  await eventually(() => openTerminals().length === open);
});

test("the screen comes back although Ctrl-S holds the output as the program ends", async () => {
  await using session = startScript(`
    tty.cbreakMode(0, { alternateScreen: true, hideCursor: true });
    await Deno.stdin.read(new Uint8Array(1));
    Deno.exit();`);
  await session.expect("\x1b[?25l");
  await session.send("\x13k");
  await session.expect("\x1b[?25h\x1b[?1049l");
});

test("modes hear of a pause newest first, and only those that were paused hear of its end", async () => {
  using pty = userPty();
  const heard = [];
  const enter = (name) =>
    rawMode(pty.slave, {
      onPause: () => heard.push(`pause ${name}`),
      onResume: () => heard.push(`resume ${name}`),
    });
  using _outer = enter("outer");
  using _inner = enter("inner");
  using _late = await lendTerminal(() => enter("late"));
  assertEquals(heard, [
    "pause inner",
    "pause outer",
    "resume outer",
    "resume inner",
  ]);
});
