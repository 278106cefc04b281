import { assert, assertEquals, assertRejects } from "@std/assert";
import { END_OF_INPUT, TCIFLUSH } from "../../mod.ts";
import { tcflush } from "../../src/calls/line_control.ts";
import { TextMatcher, untilMatcher } from "../../src/input/matchers.ts";
import { readKey } from "../../src/keys/mod.ts";
import { spawnPty } from "../../src/pty/mod.ts";
import { latin1, seededRandom, text, utf8 } from "../support/bytes.ts";
import { failure, isPending } from "../support/errors.ts";
import { readText, timedPty } from "../support/session.ts";
import { test } from "../support/test.ts";

test("readUntil works across chunks and split characters, and leaves the rest to any read", async () => {
  for (const end of ["ж>", /ж>/g]) {
    using pty = timedPty(1, 0);
    const read = pty.slave.readUntil(end);
    for (const part of ["a\xd0", "\xb6", ">bcd"]) {
      assert(await isPending(read, 5));
      await pty.master.write(latin1(part));
    }
    assertEquals(await read, "aж>");
    const byte = new Uint8Array(1);
    await pty.slave.read(byte);
    assertEquals(text(byte), "b");
    assertEquals((await readKey({ fd: pty.slave })).key, "c");
    assertEquals(
      text((await pty.slave.readable.getReader().read()).value),
      "d",
    );
  }
});

test("a readUntil that fails says what it saw, and takes nothing", async () => {
  using pty = timedPty(1, 0);
  const { master } = pty;
  await pty.slave.write("ready login: ");
  await master.readUntil("ready ");
  await assertRejects(
    () => master.readUntil("$ ", { timeout: 10 }),
    DOMException,
    'until "$ ": timed out after 10 ms; the last text seen was "login: "',
  );
  await assertRejects(
    () => master.readUntil(/:/, { limit: 5 }),
    RangeError,
    'until /:/: it is not within the limit of 5 bytes; the last text seen was "login"',
  );
  const signal = AbortSignal.timeout(10);
  assert(await failure(master.readUntil("$ ", { signal })) === signal.reason);
  pty.slave.close();
  await assertRejects(
    () => master.readUntil("$ "),
    Deno.errors.UnexpectedEof,
    'the input ended; the last text seen was "login: "',
  );
  assertEquals(await master.readUntil(":", { limit: 6 }), "login:");
  await assertRejects(() => master.readUntil(10), TypeError, "RegExp");
  await assertRejects(() => master.readUntil("", { limit: 0 }), RangeError);
});

test("output without end meets the timeout", async () => {
  await using child = spawnPty("yes");
  const options = { timeout: 20, limit: 2 ** 31 - 1 };
  await assertRejects(() => child.readUntil("n", options), DOMException);
});

test("output without end meets the default limit", {
  needs: ["the main run"],
  seconds: 120,
}, async () => {
  await using child = spawnPty("cat", { args: ["/dev/zero"] });
  await assertRejects(() => child.readUntil("n"), RangeError, "67108864 bytes");
});

test("a flush drops what readUntil left", async () => {
  using pty = timedPty(1, 0);
  await pty.master.write("ab");
  await pty.slave.readUntil("a");
  tcflush(pty.slave, TCIFLUSH);
  await pty.master.write("c");
  assertEquals(await readText(pty.slave), "c");
});

test("a match ends at the right byte, among bytes that are not UTF-8 too", () => {
  const PIECES = [
    "a",
    "a",
    "b",
    "\xd0\xb6",
    "\xd0",
    "\xff",
    "\xe2\x82",
    "\xf0\x9f\x98\x80",
    "\xef\xbb\xbf",
  ];
  const decode = (bytes) =>
    new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);
  for (let seed = 0; seed < 2000; seed++) {
    const { pick, below } = seededRandom(seed);
    const bytes = latin1(
      `${Array.from({ length: 30 }, () => pick(PIECES)).join("")}.`,
    );
    const end = pick(["aab", "aba", "ж", "😀a", "b\ufffd", "\ufffd"]);
    const match = end.includes("\ufffd") || seed % 2
      ? new TextMatcher([new RegExp(end)], false)
      : untilMatcher(utf8(end));
    let length;
    for (let at = 0; length === undefined && at < bytes.length;) {
      match.feed(bytes.slice(at, at += 1 + below(5)));
      length = match.search(bytes.subarray(0, at), false)?.length;
    }
    const all = decode(bytes);
    const split = all.indexOf(end) + end.length;
    assertEquals(
      length &&
        [decode(bytes.subarray(0, length)), decode(bytes.subarray(length))],
      all.includes(end) ? [all.slice(0, split), all.slice(split)] : undefined,
      `seed ${seed}`,
    );
  }
});

test("closing a terminal ends the input of a pending expect", async () => {
  await using child = spawnPty("sh", { args: ["-c", "printf ab; cat"] });
  await child.expect("a");
  const rest = child.expect(END_OF_INPUT);
  child.close();
  assertEquals((await rest).before, "b");
});
