// Random overlapping work on one pty, against a queue of bytes.
import { assert } from "@std/assert";
import {
  openTerminal,
  rawMode,
  readKey,
  tcflush,
  TCIFLUSH,
} from "../../mod.ts";
import { openPty } from "../../src/pty/mod.ts";
import { seededRandom, text } from "../support/bytes.ts";
import { test } from "../support/test.ts";

const ROUNDS = Number(Deno.env.get("TERMIOS_TEST_SCRIPTS") ?? 120);

/** Each takes input, and gives `got` every part at the moment that it has it. */
const READS = [
  async (terminal, got, options, { below }) => {
    const buffer = new Uint8Array(1 + below(700));
    const count = await terminal.read(buffer, options);
    got(text(buffer.subarray(0, count ?? 0)));
  },
  async (terminal, got, options) =>
    got(await terminal.readUntil("\n", options)),
  async (terminal, got, options) =>
    got(await terminal.readUntil(/7\n/, options)),
  async (terminal, got, options, { below }) =>
    got(text(await terminal.readExactly(below(40), options))),
  (terminal, got, { signal }, { chance }) =>
    terminal.readable.pipeTo(
      new WritableStream({ write: (chunk) => got(text(chunk)) }),
      { signal, preventCancel: chance(70), preventAbort: true },
    ),
  async (terminal, got, options) =>
    got((await readKey({ fd: terminal, ...options }))?.sequence ?? ""),
];

const EXPECTED = /AbortError|TimeoutError|UnexpectedEof|is closed|locked/;

/** Whether the parts make up the text, in some order that differs little from theirs. */
function tiles(parts, whole, at = 0) {
  if (parts.length === 0) return at === whole.length;
  // Two readers that finish in one tick may report in either order.
  return parts.slice(0, 3).some((part, index) =>
    whole.startsWith(part, at) &&
    tiles(parts.toSpliced(index, 1), whole, at + part.length)
  );
}

async function playRound(seed) {
  const random = seededRandom(seed);
  const { below, chance, pick } = random;
  using pty = openPty();
  using _mode = rawMode(pty.slave, { signals: false });
  let second = openTerminal(pty.name);
  const [aborts, reads, writes, parts] = [[], [], [], []];
  const got = (part) => void (part !== "" && parts.push(part));
  let [sent, lines] = ["", 0];

  const settle = async () => {
    for (const abort of aborts.splice(0)) abort.abort();
    await Promise.all([...reads.splice(0), ...writes.splice(0)]);
  };
  const steps = [
    function write() {
      const numbers = Array.from(
        { length: pick([1, 2, 30]) },
        () => `${lines++}\n`,
      );
      // Less than any system's pty holds, so that a write never needs a read.
      if (sent.length - parts.join("").length > 700) return;
      sent += numbers.join("");
      const cut = below(numbers.join("").length);
      writes.push(pty.master.write(numbers.join("").slice(0, cut)));
      writes.push(pty.master.write(numbers.join("").slice(cut)));
    },
    function read() {
      const abort = new AbortController();
      const options = {
        signal: abort.signal,
        timeout: pick([0, 1, undefined]),
      };
      const done = pick(READS)(pick([pty.slave, second]), got, options, random);
      reads.push(done.catch((error) => assert(EXPECTED.test(error), error)));
      if (chance(20)) abort.abort();
      else aborts.push(abort);
    },
    () => aborts.splice(below(aborts.length), 1)[0]?.abort(),
    async function pause() {
      for (let ticks = below(20); ticks > 0; ticks--) await null;
      if (chance(30)) await new Promise((resolve) => setTimeout(resolve));
    },
  ];
  const rareSteps = [
    function reopen() {
      second.close();
      second = openTerminal(pty.name);
    },
    async function flush() {
      await settle();
      // Nothing is then on its way into the kernel's queue.
      await pty.master.write("!");
      await pty.slave.readUntil("?", { timeout: 0 }).catch(() => {});
      const taken = parts.join("").length;
      assert(tiles(parts.splice(0), sent.slice(0, taken)), `seed ${seed}`);
      tcflush(pick([pty.slave, second]), TCIFLUSH);
      sent = "";
    },
  ];
  try {
    for (let step = 0; step < 60; step++) {
      const result = pick(chance(6) ? rareSteps : steps)();
      if (result !== undefined) await result;
    }
    await settle();
    await pty.master.write("!");
    got((await pty.slave.readUntil("!")).slice(0, -1));
    assert(
      tiles(parts, sent),
      `seed ${seed}: ${JSON.stringify([parts, sent])}`,
    );
  } finally {
    second.close();
  }
}

test("no byte is lost, doubled or out of order, and nothing stays pending", {
  seconds: 120,
}, async () => {
  for (let seed = 0; seed < ROUNDS; seed++) await playRound(seed);
});
