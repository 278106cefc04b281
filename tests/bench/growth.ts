// One measurement of how time or memory grows. Prints a number.

import {
  cursorPosition,
  KeyDecoder,
  LineDiscipline,
  openTerminal,
  rawMode,
  readKeys,
} from "../../mod.ts";
import { openPty, spawnPty } from "../../src/pty/mod.ts";
import { seededRandom, utf8 } from "../support/bytes.ts";
import { WORKS } from "./ours.ts";
import { ECHOER, expect } from "./workloads.mjs";

const peakMegabytes = () =>
  /VmHWM:\s*(\d+)/.exec(Deno.readTextFileSync("/proc/self/status"))[1] / 1024;

async function milliseconds(work) {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

function idleChildren(count) {
  return Promise.all(Array.from({ length: count }, async () => {
    const child = spawnPty("sh", { args: ECHOER });
    await child.read(new Uint8Array(1));
    child.read(new Uint8Array(1));
    child.status;
    return child;
  }));
}

const closeAll = (children) =>
  Promise.all(children.map((child) => child[Symbol.asyncDispose]()));

/** What a collection leaves, in the heap and in array buffers. */
function heldMegabytes() {
  globalThis.gc();
  const { heapUsed, external } = Deno.memoryUsage();
  return (heapUsed + external) / (1 << 20);
}

/** Feeds random bytes, the same 1 MB at shifting offsets, and then measures. */
function feeding(create, measure) {
  return (megabytes) => {
    const bytes = seededRandom(1).bytes(2e6);
    const take = globalThis.kept = create();
    for (let at = 0; at < megabytes * 1e6; at += 4000) {
      const start = at * 1.37 % 1e6 | 0;
      take(bytes.subarray(start, start + 4000));
    }
    return measure();
  };
}

function intoDecoder() {
  const decoder = new KeyDecoder();
  return (chunk) => decoder.push(chunk);
}

function intoDiscipline() {
  const tty = new LineDiscipline();
  return (chunk) => {
    while (chunk.length > 0) {
      chunk = chunk.subarray(tty.receive(chunk));
      tty.takeOutput();
      while (tty.tryRead() !== null);
    }
  };
}

const MEASURES = {
  streamTime: (size) => milliseconds(WORKS.webStream(size << 20)),
  streamMemory: (size) => WORKS.webStream(size << 20)().then(peakMegabytes),
  openTime: (count) =>
    milliseconds(async () => closeAll(await idleChildren(count))),
  async latency(count) {
    const children = await idleChildren(count);
    await (await WORKS.key(2000))();
    const elapsed = await milliseconds(await WORKS.key(10_000));
    await closeAll(children);
    return elapsed / 10;
  },
  async idleCpu(count) {
    const children = await idleChildren(count);
    const pause = (time) => new Promise((resolve) => setTimeout(resolve, time));
    const used = () =>
      Object.values(globalThis.process.cpuUsage()).reduce((user, system) =>
        user + system
      );
    used();
    await pause(1000);
    const before = used();
    await pause(2000);
    const spent = used() - before;
    await closeAll(children);
    return spent / 2000;
  },
  async pasteTime(size) {
    using pty = openPty();
    using _mode = rawMode(pty.slave);
    const keys = readKeys({ fd: pty.slave });
    const input = utf8(`\x1b[200~${"x".repeat(size << 20)}\x1b[201~`);
    const elapsed = await milliseconds(async () => {
      const [{ value }] = await Promise.all([
        keys.next(),
        pty.master.write(input),
      ]);
      expect(value.text.length, size << 20);
    });
    await keys.return();
    return elapsed;
  },
  modeTime(count) {
    const ptys = Array.from({ length: count }, () => openPty());
    return milliseconds(() => {
      for (const mode of ptys.map(({ slave }) => rawMode(slave))) {
        mode.restore();
      }
    });
  },
  async writeQueue(count) {
    using pty = openPty();
    using _mode = rawMode(pty.slave);
    return await milliseconds(() => {
      const writes = Array.from(
        { length: count },
        () => pty.slave.write("x".repeat(100)),
      );
      return Promise.all([...writes, pty.master.readExactly(count * 100)]);
    });
  },
  async twoHandles(count) {
    using pty = openPty();
    using _mode = rawMode(pty.slave);
    using other = openTerminal(pty.name);
    return await milliseconds(() => {
      const reads = Array.from(
        { length: count },
        (_, index) => (index % 2 ? other : pty.slave).read(new Uint8Array(1)),
      );
      return Promise.all([...reads, pty.master.write("x".repeat(count))]);
    });
  },
  async readQueue(count) {
    using pty = openPty();
    using _mode = rawMode(pty.slave);
    return await milliseconds(() => {
      const reads = Array.from(
        { length: count },
        () => pty.slave.read(new Uint8Array(1)),
      );
      return Promise.all([...reads, pty.master.write("x".repeat(count))]);
    });
  },
  async unreadLines(count) {
    using pty = openPty();
    using _mode = rawMode(pty.slave);
    pty.master.write(`${"a line\n".repeat(count)}.`);
    // It fails at its limit, and leaves it all unread.
    await pty.slave.readUntil("never", { limit: count * 7 }).catch(() => {});
    return await milliseconds(async () => {
      for (let line = 0; line < count; line++) await pty.slave.expect(/\n/);
    });
  },
  async unreadKeys(count) {
    using pty = openPty();
    using _mode = rawMode(pty.slave);
    return await milliseconds(async () => {
      pty.master.write(`${"k".repeat(count)}\x1b[1;1R\x1b[?6c`);
      await cursorPosition({ fd: pty.slave, timeout: 60_000 });
      let left = count;
      for await (const _ of readKeys({ fd: pty.slave })) {
        if (--left === 0) break;
      }
    });
  },
  async queuedKitty(count) {
    using pty = openPty();
    const keys = readKeys({ fd: pty.slave, kitty: true, signalKeys: true });
    const first = keys.next();
    const elapsed = await milliseconds(async () => {
      // The loop's body is busy meanwhile.
      await pty.master.write("\x1b[97u".repeat(count));
      await first;
      for (let left = count - 1; left > 0; left--) await keys.next();
    });
    await keys.return();
    return elapsed;
  },
  patternTime: (size) => milliseconds(WORKS.pattern(size * 1e5)),
  decoderMemory: feeding(intoDecoder, peakMegabytes),
  decoderHeld: feeding(intoDecoder, heldMegabytes),
  disciplineMemory: feeding(intoDiscipline, peakMegabytes),
  disciplineHeld: feeding(intoDiscipline, heldMegabytes),
};

console.log(await MEASURES[Deno.args[0]](Number(Deno.args[1])));
