// On one Terminal, reads queue in order and go before its stream.
import { assertEquals } from "@std/assert";
import { openTerminal } from "../../mod.ts";
import { text } from "../support/bytes.ts";
import { isPending } from "../support/errors.ts";
import { eventually, timedPty } from "../support/session.ts";
import { test } from "../support/test.ts";

const sinkInto = (log) =>
  new WritableStream({ write: (chunk) => void log.push(text(chunk)) });

test("waits go before an older pipe, which gets what they leave", async () => {
  using pty = timedPty(1, 0);
  const log = [];
  const piped = pty.master.readable.pipeTo(sinkInto(log));
  await isPending(piped, 10);
  const first = pty.master.readUntil("OK");
  await pty.slave.write("1 OK2 OKrest");
  assertEquals([await first, await pty.master.readUntil("OK")], [
    "1 OK",
    "2 OK",
  ]);
  await eventually(() => log.join("") === "rest");
  pty.master.close();
  await piped;
});

for (const isThere of [false, true]) {
  test(`a wait resolves before a newer pipe hears the rest, of input that ${isThere ? "is there" : "comes later"}`, async () => {
    using pty = timedPty(1, 0);
    const log = [];
    if (isThere) {
      await pty.slave.write(".head,rest");
      await pty.master.readUntil(".");
    }
    pty.master.readUntil(",").then((head) => log.push(head));
    const piped = pty.master.readable.pipeTo(sinkInto(log));
    if (!isThere) await pty.slave.write("head,rest");
    await eventually(() => log.length === 2);
    assertEquals(log, ["head,", "rest"]);
    pty.master.close();
    await piped;
  });
}

test("of reads that alternate between two handles, the newer handle's go first, in order", async () => {
  using pty = timedPty(1, 0);
  using other = openTerminal(pty.name);
  const reads = [pty.slave, other, pty.slave, other].map((terminal) =>
    terminal.readExactly(1).then(text)
  );
  await pty.master.write("abcd");
  assertEquals(await Promise.all(reads), ["c", "a", "d", "b"]);
});
