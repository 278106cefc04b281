import { assertEquals, assertThrows } from "@std/assert";
import { tcgetwinsize } from "../../mod.ts";
import * as pty from "../../src/compat/node_pty.ts";
import { test } from "../support/test.ts";
import { SCRIPTS } from "./node_pty_scripts.mjs";

for (const [name, run, answer, ...needs] of SCRIPTS) {
  test(`node-pty: ${name}`, { needs }, async () => {
    assertEquals(await run(pty), answer);
  });
}

test("no output is lost at the exit, even behind a pause", async () => {
  for (const size of [1, 4000, 70_000, 500_000]) {
    const child = pty.spawn("head", ["-c", `${size}`, "/dev/zero"]);
    let count = 0;
    let timer;
    child.onData((data) => {
      count += data.length;
      child.pause();
      timer = setTimeout(() => child.resume());
    });
    await new Promise((resolve) => child.onExit(resolve));
    clearTimeout(timer);
    assertEquals(count, size);
  }
});

const exitOf = (child) => new Promise((resolve) => child.onExit(resolve));

test("a pause that outlasts the program loses none of its output", async () => {
  const child = pty.spawn("head", ["-c", "100000", "/dev/zero"]);
  let count = 0;
  child.onData((data) => {
    count += data.length;
    child.pause();
  });
  await exitOf(child);
  assertEquals(count, 100_000);
});

test("the exit comes after every listener was removed", async () => {
  const child = pty.spawn("echo", ["hi"]);
  child.removeAllListeners();
  assertEquals(await exitOf(child), { exitCode: 0, signal: 0 });
});

test("resize passes on the size in pixels, and does nothing after the exit", async () => {
  const child = pty.spawn("cat");
  child.resize(90, 20, { width: 900.5, height: 400 });
  const size = tcgetwinsize(child.fd);
  child.kill();
  await exitOf(child);
  child.resize(50, 10);
  assertEquals(size, { columns: 90, rows: 20, xPixels: 900, yPixels: 400 });
  assertEquals([child.cols, child.rows], [90, 20]);
});

test("open refuses an unknown encoding, and leaves no pty", () => {
  assertThrows(() => pty.open({ encoding: "morse" }), TypeError, "morse");
});

test("another user's id is refused", () => {
  assertThrows(
    () => pty.spawn("sh", [], { uid: Deno.uid() + 1 }),
    Error,
    "uid",
  );
  assertThrows(
    () => pty.spawn("sh", [], { gid: Deno.gid() + 1 }),
    Error,
    "gid",
  );
});
