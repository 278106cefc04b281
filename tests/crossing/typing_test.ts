// The user keeps typing while readers of every kind come and go, Node's among them.
// Whoever gets a key, each arrives once, and in its order.

import { assertEquals } from "@std/assert";
import { spawnPty } from "../../src/pty/mod.ts";
import { seededRandom, seeds } from "../support/bytes.ts";
import { isPending } from "../support/errors.ts";
import { DENO, denoRun, repoPath } from "../support/programs.ts";
import { test } from "../support/test.ts";

const KEYS = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
const ANSWERS = { "\x1b[6n": "\x1b[1;1R", "\x1b[c": "\x1b[?6c" };

async function playRound(seed) {
  const { below } = seededRandom(~seed);
  const program = repoPath("tests/crossing/typing_program.ts");
  await using child = spawnPty(DENO, {
    args: [...denoRun(program, ["-A"]), String(seed)],
  });
  let typed = "";
  const type = () => {
    const key = KEYS[typed.length % KEYS.length];
    typed += key;
    return child.write(key);
  };
  const answerQueries = async () => {
    for (;;) {
      const { match } = await child.expect([
        ...Object.keys(ANSWERS),
        "typing!",
      ]);
      if (match === "typing!") return;
      // These are typed while the answer is on its way.
      for (let left = below(3); left > 0; left--) await type();
      await child.write(ANSWERS[match]);
    }
  };
  await child.expect("ready");
  const stopped = answerQueries();
  while (await isPending(stopped, below(4))) await type();
  await child.write(".");
  const { groups } = await child.expect(/<<(.*)>>/);
  const { all, log } = JSON.parse(groups[0]);
  assertEquals(all, `${typed}.`, `After ${log}`);
}

for (const seed of seeds(20)) {
  test(
    `no key is lost, doubled or out of order while readers change (seed ${seed})`,
    { needs: ["Linux", "the main run"] },
    () => playRound(seed),
  );
}
