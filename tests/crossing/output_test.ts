// A real program's output, with any of the things that take it from the kernel, against
// what `seq` prints. Whatever is added, the same bytes arrive, and no wait outlasts its text.

import { assert, assertEquals } from "@std/assert";
import { sleepSync } from "../../ffi/readiness.ts";
import { cfmakeraw, Termios } from "../../mod.ts";
import { END_OF_INPUT, spawnPty } from "../../src/pty/mod.ts";
import { seededRandom, seeds, text } from "../support/bytes.ts";
import { startScript } from "../support/session.ts";
import { test } from "../support/test.ts";

const raw = Termios.sane();
cfmakeraw(raw);

/** For each line of input it prints that many numbers and a prompt. */
const COUNTER =
  'while read -r count && [ "$count" != end ]; do seq "$count"; printf "> "; done';
const printed = (count) =>
  `${Array.from({ length: count }, (_, at) => `${at + 1}\n`).join("")}> `;

/** About 40 bytes, 9 KB, 170 KB and 590 KB. The last is more than single reads keep. */
const COUNTS = [15, 15, 15, 2000, 2000, 30_000, 100_000];
const MOST_FOR_SINGLE_READS = 30_000;

const sleep = (time) => new Promise((resolve) => setTimeout(resolve, time));

function dawdle({ below, chance }) {
  if (chance(30)) sleepSync(below(6));
  if (chance(30)) return sleep(below(4));
}

/** Each takes all up to the prompt. No wait has a timeout, so the watchdog sees a stall. */
const SINGLE_READS = [
  async (child) => `${(await child.expect("> ")).before}> `,
  (child) => child.readUntil(/> $/),
  async (child, size) => text(await child.readExactly(size)),
  async (child, size, random) => {
    let all = "";
    while (all.length < size) {
      const buffer = new Uint8Array(1000 + random.below(30_000));
      all += text(buffer.subarray(0, await child.read(buffer)));
      await dawdle(random);
    }
    return all;
  },
  async (child, size) => {
    let all = "";
    while (all.length < size) all += text(await child.readUntilSilence(1));
    return all;
  },
];

const STREAMS = [
  async (child, size, random) => {
    let all = "";
    for await (
      const chunk of child.readable.values({ preventCancel: random.chance(50) })
    ) {
      all += text(chunk);
      if (all.length >= size) return all;
      await sleep(random.below(30));
    }
  },
  async (child, size, random) => {
    const reader = child.readable.getReader();
    let all = "";
    while (all.length < size) {
      await sleep(random.below(30));
      all += text((await reader.read()).value);
    }
    reader.releaseLock();
    return all;
  },
];

function assertSame(actual, expected, message) {
  assertEquals(actual.length, expected.length, message);
  assert(actual === expected, message);
}

async function playRound(seed) {
  const random = seededRandom(seed);
  const { chance, pick } = random;
  let [watched, expected] = ["", ""];
  const onOutput = chance(75) ? (bytes) => watched += text(bytes) : undefined;
  await using child = spawnPty("sh", {
    args: ["-c", COUNTER],
    settings: raw,
    onOutput,
    endWithProgram: chance(50),
  });
  for (let step = 0; step < 25; step++) {
    if (chance(5)) child.status;
    const count = pick(COUNTS);
    const output = printed(count);
    const isStreamed = count > MOST_FOR_SINGLE_READS || chance(15);
    // The blanks make the write wait for room.
    const blanks = " ".repeat(chance(5) ? 20_000 : 0);
    const written = child.write(`${blanks}${count}\n`);
    if (!isStreamed) await dawdle(random);
    const read = pick(isStreamed ? STREAMS : SINGLE_READS)(
      child,
      output.length,
      random,
    );
    await dawdle(random);
    assertSame(await read, output, `seed ${seed}, step ${step}`);
    await written;
    expected += output;
  }
  await child.write("100\nend\n");
  if (chance(50)) await child.status;
  assertEquals((await child.expect(END_OF_INPUT)).before, printed(100));
  if (onOutput) assertSame(watched, expected + printed(100), `seed ${seed}`);
}

/** The same under `interact`, for a user whose terminal is slow. */
async function playInteraction(seed) {
  const random = seededRandom(seed);
  const { chance, below } = random;
  const count = 60_000 + below(60_000);
  await using session = startScript(
    `
    const settings = tty.Termios.sane();
    tty.cfmakeraw(settings);
    const child = pty.spawnPty("sh", {
      args: ["-c", 'seq ${count}; printf "> "'], settings,
      onOutput: ${chance(75) ? "() => {}" : "undefined"}, endWithProgram: ${
      chance(50)
    },
    });
    ${chance(50) ? "child.status;" : ""}
    const holding = setInterval(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ${
      below(5)
    }), 10);
    await child.interact();
    clearInterval(holding);`,
    ["-A"],
  );
  const { length } = printed(count);
  let shown = "";
  for await (const chunk of session.terminal.readable) {
    shown += text(chunk);
    if (shown.length < length && chance(20)) await sleep(below(20));
  }
  assertSame(shown, printed(count), `seed ${seed}`);
}

for (const seed of seeds(8)) {
  test(
    `every byte of a program's output reaches its reader and onOutput (seed ${seed})`,
    { needs: ["a native Deno"], seconds: 120 },
    async () => {
      await playRound(seed);
      await playInteraction(seed);
    },
  );
}
