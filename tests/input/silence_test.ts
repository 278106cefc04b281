import { assert, assertEquals, assertRejects } from "@std/assert";
import { openTerminal } from "../../mod.ts";
import { spawnPty } from "../../src/pty/mod.ts";
import { text } from "../support/bytes.ts";
import { isPending } from "../support/errors.ts";
import { timedPty } from "../support/session.ts";
import { test } from "../support/test.ts";

test("a silence counts only after input, and each part starts it again", async () => {
  // MIN does not hold it up.
  using pty = timedPty(9, 0);
  const frame = pty.slave.readUntilSilence(1000);
  assert(await isPending(frame, 1100));
  for (const part of ["a", "b", "c", "d"]) {
    await pty.master.write(part);
    assert(await isPending(frame, 400));
  }
  assertEquals(text(await frame), "abcd");
  await pty.master.write("next");
  assertEquals(text(await pty.slave.readUntilSilence(0)), "next");
});

test("a frame is not cut because its caller held the thread", async () => {
  await using child = spawnPty("sh", {
    args: ["-c", "stty -echo; printf ab; read _; printf cd; read _"],
  });
  await child.expect("a");
  const frame = child.readUntilSilence(300);
  await isPending(frame, 1);
  child.write("\r");
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 900);
  assertEquals(text(await frame), "bcd");
});

test("the end of input ends a frame, and with no bytes it rejects", async () => {
  await using child = spawnPty("printf", { args: ["last"] });
  assertEquals(text(await child.readUntilSilence(1e9)), "last");
  await assertRejects(
    () => child.readUntilSilence(1),
    Deno.errors.UnexpectedEof,
    "exited with code 0",
  );
  using pty = timedPty(1, 0);
  await pty.master.write("ab");
  await pty.slave.readUntil("a");
  const frame = pty.slave.readUntilSilence(1e9);
  pty.slave.close();
  assertEquals(text(await frame), "b");
});

test("a close ends no frame with the input of a newer reader", async () => {
  using pty = timedPty(1, 0);
  using other = openTerminal(pty.name);
  await pty.master.write("ab");
  await other.readUntil("a");
  const frame = other.readUntilSilence(1e9);
  assert(await isPending(frame, 10));
  const newer = pty.slave.readUntil("c");
  other.close();
  await assertRejects(() => frame, Deno.errors.UnexpectedEof);
  await pty.master.write("c");
  assertEquals(await newer, "bc");
});

test("a wait for a silence that fails has taken nothing", async () => {
  using pty = timedPty(1, 0);
  const { slave } = pty;
  await pty.master.write("12345");
  const FAILURES = [
    [{ timeout: 20 }, DOMException, "silence of 1000000000 ms: timed out"],
    [{ limit: 4 }, RangeError, "limit of 4 bytes"],
    [{ signal: AbortSignal.timeout(1) }, DOMException, ""],
  ];
  for (const [options, ...error] of FAILURES) {
    await assertRejects(() => slave.readUntilSilence(1e9, options), ...error);
  }
  await assertRejects(() => slave.readUntilSilence(-1), RangeError);
  await assertRejects(() => slave.readUntilSilence("1"), TypeError);
  assertEquals(text(await slave.readUntilSilence(1, { limit: 5 })), "12345");
});

test("output that never pauses meets the timeout", async () => {
  await using child = spawnPty("yes", { defaultTimeout: 20 });
  await assertRejects(
    () => child.readUntilSilence(1e9, { limit: Infinity }),
    DOMException,
    "timed out after 20 ms",
  );
});
