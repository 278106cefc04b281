// These count chunks and turns. The times are in the benchmark.
import { assert } from "@std/assert";
import { READ } from "../../ffi/readiness.ts";
import { watch } from "../../src/io/poller.ts";
import { spawnPty } from "../../src/pty/mod.ts";
import { failure, isPending } from "../support/errors.ts";
import { EAGER_TURNS, printedBy, specifier } from "../support/programs.ts";
import { eventually, readText, timedPty } from "../support/session.ts";
import { test } from "../support/test.ts";

function startBusy(count) {
  const children = Array.from(
    { length: count },
    () => spawnPty("cat", { args: ["/dev/zero"] }),
  );
  const bytes = children.map(() => 0);
  const reading = children.map(async (child, index) => {
    for await (const { length } of child.readable) bytes[index] += length;
  });
  return {
    bytes,
    total: () => bytes.reduce((sum, each) => sum + each),
    async [Symbol.asyncDispose]() {
      await Promise.all(children.map((child) => child[Symbol.asyncDispose]()));
      await Promise.all(reading);
    },
  };
}

test("a key does not wait for every busy pty, and no busy pty starves", {
  seconds: 60,
}, async () => {
  await using busy = startBusy(20);
  using pty = timedPty(1, 0);
  await eventually(() => busy.bytes.every((count) => count > 0));
  const start = [...busy.bytes];
  const overtaken = [];
  while (busy.bytes.some((count, index) => count < start[index] + (1 << 19))) {
    const before = [...busy.bytes];
    await pty.master.write("k");
    await readText(pty.slave);
    overtaken.push(
      busy.bytes.filter((count, index) => count > before[index]).length,
    );
  }
  const median = overtaken.sort((a, b) => a - b)[overtaken.length >> 1];
  assert(median < 10, `${median} busy ptys went first`);
});

test("a long write that never has to wait lets timers run", async () => {
  await using child = spawnPty("sh", {
    args: ["-c", "stty raw -echo; echo .; exec cat >/dev/null"],
  });
  await child.readUntil(".");
  const size = 64 << 20;
  const written = failure(child.write(new Uint8Array(size)));
  await isPending(written, 1);
  assert(child.bytesWritten < size);
  child.close();
  await written;
});

test("a busy pty lets timers run, even if every quick turn ends at once", async () => {
  const most = await printedBy(`${EAGER_TURNS}
    import { sleepSync } from ${specifier("ffi/readiness.ts")};
    const child = pty.spawnPty("cat", { args: ["/dev/zero"] });
    let sinceTick = 0, most = 0;
    const timer = setInterval(() => sinceTick = 0, 1);
    // The reader is slower than the child, so no read ever has to wait.
    for (let reads = 0; reads < 200; reads++) {
      await child.read(new Uint8Array(512));
      sleepSync(1);
      most = Math.max(most, ++sinceTick);
    }
    clearInterval(timer);
    child.close();
    console.log(most);`);
  assert(parseInt(most) <= 12, `${most} reads went by between two ticks`);
});

test(
  "a pty that was typed into goes ahead of the queue, although its read was waiting already",
  { seconds: 60 },
  async () => {
    await using busy = startBusy(20);
    await using child = spawnPty("sh", {
      args: ["-c", "stty raw -echo; echo .; exec cat"],
    });
    await child.readUntil(".\n");
    await eventually(() => busy.bytes.every((count) => count > 0));
    // Only the scheduler can wake the read before the event loop has turned.
    let early = 0;
    for (let key = 0; key < 200; key++) {
      const answer = readText(child);
      await new Promise((resolve) => setTimeout(resolve, 2));
      let isDelivered = false;
      const stop = watch(child.channel, READ, () => isDelivered = true);
      await child.write("k");
      await answer;
      stop();
      early += isDelivered;
    }
    assert(early > 0, "No answer went ahead");
  },
);
