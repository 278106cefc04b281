import { assertEquals } from "@std/assert";
import { tcgetattr } from "../../mod.ts";
import { startScript } from "../support/session.ts";
import { test } from "../support/test.ts";

const OWN_TERMINAL = { needs: ["TIOCGSID", "Linux"] };
const CTRL_C = ["\x03", "\x1b[99;5u", "\x1b[27;5;99~"];
const MODIFY_OTHER_KEYS = JSON.stringify([{
  on: "\x1b[>4;2m",
  off: "\x1b[>4m",
}]);
const BUSY = `
  console.log("Press any key.");
  await new Promise((resolve) => setTimeout(resolve, 1e6));`;

const ask = (options = "") => `
  const asked = tty.readKey(${options});
  console.log("Press any key.");
  console.log("got", (await asked).key);`;

const inLoop = (options, body) => `
  const onStart = () => console.log("started");
  for await (const _ of tty.readKeys({ onStart, ${options} })) {
    ${body}
    break;
  }`;

/** Runs `code` up to its question. A key loop needs a first key to get there. */
async function atQuestion(code) {
  const session = startScript(code);
  const [first] = await session.expect(/started|Press any key/);
  if (first === "started") {
    await session.send("x");
    await session.expect("Press any key");
  }
  return session;
}

for (
  const [name, code] of Object.entries({
    "by default": ask(),
    "in a loop that has signal keys": inLoop("signalKeys: true", ask()),
    "in raw mode, when asked to": `tty.rawMode(); ${
      ask("{ signalKeys: true }")
    }`,
  })
) {
  test(`Ctrl-C at readKey interrupts ${name}`, OWN_TERMINAL, async () => {
    for (const keys of CTRL_C) {
      await using session = await atQuestion(code);
      await session.send(keys);
      assertEquals((await session.terminal.status).signal, "SIGINT");
      assertEquals(tcgetattr(session.terminal).get("ECHO"), true);
    }
  });
}

for (
  const [name, code] of Object.entries({
    "in raw mode": `tty.rawMode(); ${ask()}`,
    "in a plain loop": inLoop("", ask()),
    "when asked to be": ask("{ signalKeys: false }"),
  })
) {
  test(`Ctrl-C at readKey is a key ${name}`, async () => {
    for (const keys of CTRL_C) {
      await using session = await atQuestion(code);
      await session.send(keys);
      await session.expect("got c");
    }
  });
}

test(
  "a Ctrl-C that was typed ahead in raw mode is not readKey's key",
  OWN_TERMINAL,
  async () => {
    await using session = startScript(inLoop("", "") + ask());
    await session.expect("started");
    await session.send("x\x03");
    assertEquals((await session.terminal.status).signal, "SIGINT");
  },
);

for (
  const [options, keys, signal] of [
    [`escapes: ${MODIFY_OTHER_KEYS}`, "\x1b[27;5;99~", "SIGINT"],
    ["kitty: 'presses'", "\x1b[1089;5u", "SIGINT"],
    ["kitty: true", "\x1b[52;5u", "SIGQUIT"],
  ]
) {
  test(
    `${keys.slice(1)} sends ${signal} while a loop's body awaits`,
    OWN_TERMINAL,
    async () => {
      await using session = await atQuestion(`
      Deno.addSignalListener("${signal}", () => console.log("heard"));
      ${inLoop(`signalKeys: true, ${options}`, BUSY)}`);
      await session.send(keys);
      await session.expect("heard");
    },
  );
}

test(
  "Ctrl-C acts while a loop's body awaits, where an outer mode has made it a sequence",
  OWN_TERMINAL,
  async () => {
    await using session = await atQuestion(`
    tty.rawMode(0, { escapes: ${MODIFY_OTHER_KEYS} });
    ${inLoop("signalKeys: true", BUSY)}`);
    await session.send("\x1b[27;5;99~");
    assertEquals((await session.terminal.status).signal, "SIGINT");
  },
);
