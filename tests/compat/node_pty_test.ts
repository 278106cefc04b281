import { assertEquals, assertThrows } from "@std/assert";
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

test("a program that is paused and killed reports its exit", async () => {
  const child = pty.spawn("yes");
  await new Promise((resolve) => child.once("data", resolve));
  child.pause();
  child.kill("SIGKILL");
  const exit = await new Promise((resolve) => child.onExit(resolve));
  assertEquals(exit, { exitCode: 0, signal: 9 });
  child.destroy();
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
