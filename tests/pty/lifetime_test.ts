import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { attempt } from "../../ffi/attempt.ts";
import { system } from "../../ffi/libc.ts";
import { sleepSync } from "../../ffi/readiness.ts";
import { cfmakeraw, tcgetattr, Termios, TermiosError } from "../../mod.ts";
import { pollerSettled } from "../../src/io/poller.ts";
import { openPty, spawnPty } from "../../src/pty/mod.ts";
import { seededRandom, utf8 } from "../support/bytes.ts";
import { assertFails, countingSignal, isPending } from "../support/errors.ts";
import { run, tempPath } from "../support/programs.ts";
import {
  eventually,
  isGone,
  openDescriptors,
  readText,
  start,
} from "../support/session.ts";
import { test } from "../support/test.ts";

const LINUX = { needs: ["Linux"], seconds: 120 };
const raw = Termios.sane();
cfmakeraw(raw);

/** Reads and writes made by this process so far. A loop that spins makes thousands. */
const systemCalls = () =>
  [...Deno.readTextFileSync("/proc/self/io").matchAll(/sysc[rw]: (\d+)/g)]
    .reduce((sum, [, count]) => sum + Number(count), 0);

const disposingAll = ([...children]) => ({
  [Symbol.asyncDispose]: () =>
    Promise.all(children.map((child) => child[Symbol.asyncDispose]())),
});

async function assertIdle(pending) {
  await isPending(pending, 100);
  const before = systemCalls();
  assert(await isPending(pending, 300));
  assert(
    systemCalls() - before < 30,
    `${systemCalls() - before} calls while idle`,
  );
}

test("20,480 bytes arrive whole 200 times, read before or after the exit", {
  seconds: 120,
}, async () => {
  for (let round = 0; round < 200; round++) {
    await using child = spawnPty("head", {
      args: ["-c", "20480", "/dev/zero"],
    });
    if (round % 2 === 0) assertEquals((await child.status).code, 0);
    assertEquals((await new Response(child.readable).bytes()).length, 20480);
  }
});

test(
  "4 MiB written to a child that does not read yet arrives whole, with no spinning",
  LINUX,
  async () => {
    const sent = seededRandom(1).bytes(4 << 20);
    const file = tempPath("received");
    await using session = start("sh", [
      "-c",
      'echo ready; kill -STOP $$; head -c 4194304 >"$0"',
      file,
    ], { settings: raw });
    await session.expect("ready");
    const written = session.send(sent);
    await assertIdle(written);
    session.terminal.kill("SIGCONT");
    await written;
    assertEquals((await session.terminal.status).code, 0);
    assert(Deno.readFileSync(file).join() === sent.join());
  },
);

test("a child that prints without end does not starve timers", async () => {
  await using child = spawnPty("yes", { settings: raw });
  await child.read(new Uint8Array(1));
  let [sinceTick, most] = [0, 0];
  const timer = setInterval(() => sinceTick = 0, 1);
  // The reader is slower than the child, so no read ever has to wait.
  for (let reads = 0; reads < 500; reads++) {
    await child.read(new Uint8Array(1));
    sleepSync(1);
    most = Math.max(most, ++sinceTick);
  }
  clearInterval(timer);
  assert(most <= 12, `${most} reads went by between two ticks`);
});

test("disposal kills the whole group of a child that ignores the hang-up", async () => {
  const session = start("sh", [
    "-c",
    "trap '' HUP; sleep 60 & echo pid $! .; wait",
  ]);
  const [, grandchild] = await session.expect(/pid (\d+) \./);
  await session[Symbol.asyncDispose]();
  await eventually(() => isGone(grandchild));
});

test("output that was kept for a waiting parent comes back in order", async () => {
  await using child = spawnPty("seq", { args: ["20000"], settings: raw });
  await child.status;
  const lines = (await new Response(child.readable).text()).split("\n");
  assertEquals(lines.findIndex((line, at) => line !== `${at + 1}`), 20000);
});

test("a child that has ended leaves no listener on its abort signal", async () => {
  const signal = countingSignal();
  await using child = spawnPty("true", { signal });
  await child.status;
  assertEquals(signal.listeners.size, 0);
});

test(
  "a child that nobody reads is held back at a stated limit",
  LINUX,
  async () => {
    await using child = spawnPty("yes", { settings: raw });
    const { status } = child;
    const written = () =>
      /wchar: (\d+)/.exec(Deno.readTextFileSync(`/proc/${child.pid}/io`))[1];
    await eventually(() => written() >= 256 << 10);
    await assertIdle(status);
    child.kill("SIGKILL");
    await status;
    const { length } = await new Response(child.readable).bytes();
    assert(length >= 256 << 10 && length < 400 << 10, `${length}`);
  },
);

test("a child that something else has reaped says so, and a signal to it is harmless", async () => {
  using child = spawnPty("true");
  assertEquals(attempt(() => system().waitpid(child.pid, null, 0)), child.pid);
  child.kill();
  await assertRejects(
    () => child.status,
    TermiosError,
    "reaped by something else",
  );
});

test("exit code and signal are reported apart", async () => {
  const statusOf = async (code) => {
    await using child = spawnPty("sh", { args: ["-c", code] });
    return await child.status;
  };
  assertEquals(await statusOf("exit 0"), {
    success: true,
    code: 0,
    signal: null,
  });
  assertEquals(await statusOf("exit 143"), {
    success: false,
    code: 143,
    signal: null,
  });
  assertEquals(await statusOf("kill $$"), {
    success: false,
    code: 143,
    signal: "SIGTERM",
  });
});

test("kill, an abort and disposal each end the child", async () => {
  const abort = new AbortController();
  const [killed, aborted, disposed] = [0, 1, 2].map((index) =>
    spawnPty("sleep", {
      args: ["60"],
      signal: index === 1 ? abort.signal : undefined,
    })
  );
  const stubborn = start("sh", ["-c", "trap '' HUP; echo ready; sleep 60"]);
  await stubborn.expect("ready");
  assertThrows(() => killed.kill("SIGNOPE"), TypeError, "SIGNOPE");
  killed.kill("SIGUSR1");
  abort.abort();
  await Promise.all([killed.status, aborted.status]);
  const children = [killed, aborted, disposed, stubborn.terminal];
  for (const child of children) await child[Symbol.asyncDispose]();
  const signals = await Promise.all(
    children.map(async ({ status }) => (await status).signal),
  );
  assertEquals(signals, ["SIGUSR1", "SIGTERM", "SIGHUP", "SIGKILL"]);
});

test(
  "500 spawns leave no zombie and no descriptor",
  { seconds: 120 },
  async () => {
    await pollerSettled();
    const before = openDescriptors();
    const pids = [];
    for (let round = 0; round < 500; round++) {
      await using child = spawnPty(round % 2 === 0 ? "true" : "cat");
      pids.push(child.pid);
      if (round % 50 === 0) {
        assertThrows(
          () => spawnPty("true", { settings: {} }),
          TypeError,
        );
      }
    }
    assertEquals(openDescriptors(), before);
    assertEquals(
      (await run("ps", ["-o", "pid=", "-p", pids.join(",")])).stdout,
      "",
    );
  },
);

test("a closed process does not touch a descriptor number that is in use again", async () => {
  const child = spawnPty("cat");
  const { fd } = child;
  await child[Symbol.asyncDispose]();
  using pty = openPty();
  assertEquals(pty.master.fd, fd);
  child.kill();
  child.close();
  assertFails(() => child.resize({ rows: 1, columns: 1 }), "EBADF");
  assertFails(() => tcgetattr(child), "EBADF");
  await assertRejects(() => child.write(utf8("stray\n")), TermiosError);
  await pty.master.write(utf8("own\n"));
  assertEquals(await readText(pty.slave), "own\n");
});

test(
  "1,000 idle ptys with reads and exit waits pending do not spin, or block Deno's file calls",
  { ...LINUX, needs: ["Linux", "a native Deno"] },
  async () => {
    const children = Array.from(
      { length: 1000 },
      () => spawnPty("cat", { settings: raw }),
    );
    await using _all = disposingAll(children);
    const reads = children.map((child) => readText(child));
    await Promise.all(children.map((child) => child.write(utf8("?"))));
    assertEquals(new Set(await Promise.all(reads)), new Set(["?"]));
    const last = readText(children.pop()).catch(() => {});
    await assertIdle(
      Promise.race([
        last,
        ...children.flatMap((child) => [readText(child), child.status]),
      ]),
    );
    assert(
      (await Promise.all(Array.from({ length: 100 }, () => Deno.stat("/"))))
        .every(({ isDirectory }) => isDirectory),
    );
  },
);
