// The screen beside reads, streams, resizes and the exit, against what `seq` prints.

import { assertEquals } from "@std/assert";
import { sleepSync } from "../../ffi/readiness.ts";
import { spawnScreen } from "../../src/screen/mod.ts";
import { seededRandom, seeds, text } from "../support/bytes.ts";
import { test } from "../support/test.ts";

/** For each line it prints that many numbers, the size, and a prompt. A step of 0 is the last. */
const COUNTER = `stty -echo; echo ready
  while read -r count step; do
    seq "$count"; stty size; echo "<$step>"; [ "$step" = 0 ] && exit 7
  done`;
const numbers = (count) =>
  Array.from({ length: count }, (_, at) => `${at + 1}`);
const plain = (output) => output.replaceAll("\r", "");

const SENDS = [
  (program, line) => program.type(`${line}\n`),
  (program, line) => program.paste(`${line}\n`),
  (program, line) => program.write(`${line}\r`),
  (program, line) => Promise.all([program.type(line), program.press("Enter")]),
];

/** Each resolves to the screen that shows the prompt. */
const WAITS = [
  (program, prompt) => program.waitFor(`${prompt}\n`),
  async (program, prompt) => {
    while (!(await program.snapshot()).text.includes(`${prompt}\n`)) {
      await program.waitForIdle(1);
    }
    return program.snapshot();
  },
];

async function play(seed) {
  const { below, chance, pick } = seededRandom(seed);
  const reading = pick(["nothing", "readUntil", "stream"]);
  let heard = "";
  let size = { rows: 24, columns: 80 };
  const isHeard = chance(50);
  await using program = spawnScreen("sh", {
    args: ["-c", COUNTER],
    onOutput: isHeard ? (bytes) => heard += text(bytes) : undefined,
    endWithProgram: chance(50),
  });
  const streamed = reading === "stream" && (async () => {
    let all = "";
    for await (const chunk of program.readable) {
      all += text(chunk);
      if (chance(10)) await new Promise((resolve) => setTimeout(resolve, 3));
    }
    return all;
  })();
  await program.waitFor("ready");
  if (reading === "readUntil") await program.readUntil("\n");
  let printed = "ready\n";
  for (let step = 6; step >= 0; step--) {
    if (chance(50)) {
      size = { rows: 4 + below(40), columns: 10 + below(100) };
      program.resize(size);
    }
    const count = pick([50, 50, 2000, 60_000]);
    const prompt = `<${step}>`;
    const lines = [
      ...numbers(count),
      `${size.rows} ${size.columns}`,
      prompt,
      "",
    ];
    printed += lines.join("\n");
    const reads = reading === "readUntil" &&
      program.readUntil(/>\r+\n/, { limit: Infinity });
    await pick(SENDS)(program, `${count} ${step}`);
    if (chance(30)) sleepSync(below(6));
    if (step === 0 && chance(50)) await program.status;
    const screen = await pick(WAITS)(program, prompt);
    assertEquals(screen.lines, lines.slice(-size.rows));
    if (reads) assertEquals(plain(await reads) === lines.join("\n"), true);
  }
  assertEquals((await program.status).code, 7);
  if (streamed) assertEquals(plain(await streamed) === printed, true);
  if (isHeard) assertEquals(plain(heard) === printed, true);
}

for (const seed of seeds(12)) {
  test(
    `the screen and every reader get all of the output (seed ${seed})`,
    { needs: ["a native Deno"], seconds: 120 },
    () => play(seed),
  );
}
