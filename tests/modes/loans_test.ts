// What `lendTerminal` and Ctrl-Z put aside, and what they bring back.

import { assert, assertEquals } from "@std/assert";
import { tcgetattr } from "../../mod.ts";
import { openPty } from "../../src/pty/mod.ts";
import { cachePackages } from "../support/programs.ts";
import { eventually, start, startScript } from "../support/session.ts";
import { denoLine } from "../support/tasks.ts";
import { test } from "../support/test.ts";
import { supervise } from "./supervised.ts";

const MAIN = { needs: ["the main run"], seconds: 120 };
const isCanonical = ({ terminal }) => tcgetattr(terminal).get("ICANON");

const INK =
  `const ink = await import("npm:ink@8.0.0"), react = await import("npm:react@19.3.1"), mounted = Promise.withResolvers();
  ink.render(react.createElement(() => { ink.useInput((key) => console.error("heard", key)); react.useEffect(() => mounted.resolve(), []); return null }));
  await mounted.promise`;
const RAW_MODES = {
  "Deno's":
    `Deno.stdin.setRaw(true); const later = () => Deno.stdin.read(new Uint8Array(1)).then(() => console.error("heard k"))`,
  "Node's":
    `process.stdin.setRawMode(true).on("data", (key) => console.error("heard", String(key))); const later = () => {}`,
  "Ink's": `${INK}; const later = () => {}`,
};

for (const [name, raw] of Object.entries(RAW_MODES)) {
  for (const ours of ["", "tty.noEchoMode()"]) {
    test(
      `${name} raw mode is off during a loan and a stop${
        ours && ", beneath one of ours too"
      }`,
      { ...MAIN, needs: ["the main run", "dash"] },
      async () => {
        await cachePackages(raw);
        // Unlike bash, dash leaves the terminal as a stopped job left it.
        await using shell = start("dash", ["-i"], {
          env: { PS1: "ready> ", CI: undefined },
        });
        await shell.send(`${
          denoLine(`${raw}; ${ours};
        const child = new Deno.Command("sh", { args: ["-c", "echo lent; read line; echo got $line"] });
        await tty.lendTerminal(() => child.spawn().status);
        console.error("canonical", tty.tcgetattr(0).get("ICANON"));
        tty.suspend();
        console.error("resumed");
        later();`)
        }\r`);
        await shell.expect("lent");
        await shell.send("ax\x7fb\r");
        await shell.expect(/got ab[^]*canonical false[^]*ready> /);
        assert(isCanonical(shell));
        await shell.send("fg\r");
        await shell.expect("resumed");
        await shell.send("k");
        await shell.expect("heard k");
      },
    );
  }
}

test("confirm() works while the terminal is lent", async () => {
  await using session = startScript(
    `tty.rawMode(); console.log("said", await tty.lendTerminal(() => confirm("Sure?")))`,
  );
  await session.expect("Sure?");
  await session.send("y\r");
  await session.expect("said true");
});

test("a device keeps its mode during a loan", async () => {
  await using session = startScript(`
    const { master, slave } = pty.openPty();
    const told = [];
    tty.rawMode(slave, { onPause: () => told.push("pause"), onResume: () => told.push("resume") });
    await tty.lendTerminal(() => master.write(Uint8Array.of(1, 2, 3, 0x41, 0x7f, 0x42, 13)));
    await master.write(Uint8Array.of(0x2e));
    console.log("got", [...new TextEncoder().encode(await slave.readUntil("."))].join(), told.length, "!");
    Deno.exit();`);
  assertEquals(
    (await session.expect(/got (.*) !/))[1],
    "1,2,3,65,127,66,13,46 0",
  );
});

test("a device keeps its mode while the job is stopped", {
  needs: ["dash", "TIOCGSID"],
}, async () => {
  using pair = openPty();
  await using shell = start("dash", ["-i"], { env: { PS1: "ready> " } });
  await shell.send(`${
    denoLine(`
    tty.rawMode(tty.openTerminal(${JSON.stringify(pair.name)}));
    tty.cbreakMode();
    console.log("started");
    setTimeout(() => {}, 300_000);`)
  }\r`);
  await shell.expect("started");
  await shell.send("\x1a");
  await shell.expect("ready> ");
  assertEquals([isCanonical(shell), tcgetattr(pair.slave).get("ICANON")], [
    true,
    false,
  ]);
  await shell.send("fg\r");
  await eventually(() => !isCanonical(shell));
  await shell.send("\x03");
  await shell.expect("ready> ");
  assert(tcgetattr(pair.slave).get("ICANON"));
});

const READLINE = `
  const { createInterface } = await import("node:readline");
  const open = () => createInterface(process.stdin, process.stdout);
  const canonical = () => tty.tcgetattr(0).get("ICANON");
  ready();`;

for (const mode of ["undefined", "tty.cbreakMode()"]) {
  for (
    const [name, older, during, isClosed] of [
      ["a readline is closed", "const older = open()", "older.close()", true],
      [
        "Deno's raw mode is ended",
        "Deno.stdin.setRaw(true)",
        "Deno.stdin.setRaw(false)",
        true,
      ],
      ["a newer readline comes and goes", "open()", "open().close()", false],
      [
        "a prompt turns raw mode off twice",
        "open()",
        "open().close(); process.stdin.setRawMode(false)",
        false,
      ],
      [
        "both readlines are closed",
        "const older = open()",
        "open().close(); older.close()",
        true,
      ],
    ]
  ) {
    const beneath = mode === "undefined" ? "" : ", beneath a mode";
    test(
      `raw mode is ${
        isClosed ? "off" : "back"
      } after a loan in which ${name}${beneath}`,
      MAIN,
      async () => {
        await using child = await supervise(`${READLINE}
        ${older};
        const mode = ${mode};
        await tty.lendTerminal(() => { ${during} });
        mode?.restore();
        console.log("canonical", canonical(), ".");
        Deno.exit();`);
        assertEquals(
          (await child.expect(/canonical (\w+) \./))[1],
          `${isClosed}`,
        );
        assertEquals([await child.ending(), child.changes()], ["0", []]);
      },
    );
  }
}

test(
  "interact inside a loan leaves the loan's settings, with a readline beneath a mode",
  MAIN,
  async () => {
    await using child = await supervise(`${READLINE}
    open();
    tty.cbreakMode();
    const lent = await tty.lendTerminal(async () => {
      await using program = pty.spawnPty("sleep", { args: ["0.1"] });
      await program.interact();
      return canonical();
    });
    console.log("canonical", lent, canonical(), ".");
    Deno.exit();`);
    assertEquals((await child.expect(/canonical (.*) \./))[1], "true false");
  },
);
