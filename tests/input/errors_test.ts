// What a wait that fails shows of the input.
import { assert, assertMatch } from "@std/assert";
import { spawnPty } from "../../src/pty/mod.ts";
import { failure } from "../support/errors.ts";
import { eventually, timedPty } from "../support/session.ts";
import { test } from "../support/test.ts";

async function messageAfter(input, wait) {
  using pty = timedPty(1, 0);
  await pty.slave.write(input);
  let message;
  await eventually(async () => {
    ({ message } = await failure(wait(pty.master, { timeout: 5 })));
    return !message.endsWith('""');
  });
  return message;
}

test("coloured text is shown plain, and ignoreEscapes is named only if it would match", async () => {
  const menu = "\x1b[32m*\x1b[39m Vue";
  for (const name of ["expect", "readUntil"]) {
    const wait = (pattern) =>
      messageAfter(menu, (master, options) => master[name](pattern, options));
    assertMatch(await wait("* Vue"), /ignoreEscapes: true.*was "\* Vue"$/);
    assertMatch(await wait("React"), /5 ms; the last text seen was "\* Vue"$/);
    assertMatch(await wait("\x1b[31m"), /was "\\u001b\[32m\*/);
  }
});

test("binary input is shown as hex, and text with one bad byte as text", async () => {
  const wait = (master, options) => master.readExactly(99, options);
  assertMatch(
    await messageAfter(Uint8Array.of(1, 0x83, 2, 0xc0, 0xf1), wait),
    /the last bytes seen were 01 83 02 c0 f1$/,
  );
  const damaged = Uint8Array.from(
    "\xffready for a command",
    (character) => character.charCodeAt(0),
  );
  assertMatch(await messageAfter(damaged, wait), /ready for a command"$/);
});

test("waitForNoEcho shows what the program said", async () => {
  const say = "echo Host key verification failed";
  await using ending = spawnPty("sh", { args: ["-c", say] });
  const { message } = await failure(ending.waitForNoEcho());
  assertMatch(message, /exited with code 0.*Host key verification failed/);
  await using waiting = spawnPty("sh", { args: ["-c", `${say}; cat`] });
  await eventually(async () => {
    const error = await failure(waiting.waitForNoEcho({ timeout: 20 }));
    assert(error.name === "TimeoutError", error);
    return error.message.includes("Host key");
  });
});
