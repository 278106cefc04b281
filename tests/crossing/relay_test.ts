// A program turns random modes on and off while it is attached, detached, read, lent and
// stopped, under a job-control shell and beside a mode of the script's own. xterm.js is the
// user's terminal. It must have the program's modes while that has it, and none after any ending.

import { assertEquals } from "@std/assert";
import xterm from "npm:@xterm/headless@5.5.0";
import { tcgetattr } from "../../mod.ts";
import { OUTPUTS, stateOf } from "../relay/emulator.ts";
import { seededRandom, seeds } from "../support/bytes.ts";
import { DENO, denoRun, script, tempPath } from "../support/programs.ts";
import { eventually, newPtySettings, start } from "../support/session.ts";
import { test } from "../support/test.ts";
import { waitingFor } from "../support/waiting.ts";

/** It prints the files that it is told of, and stops or exits on request. */
const PROGRAM = `stty -echo; while :; do read -r word || continue; case $word in
  stop) kill -STOP $$;; exit) exit;; ask:*) echo "<$word>";; *) cat "$word";; esac; done`;

/** The program passes the user's requests on to the script, as output. */
const SCRIPT = (around) => `
  let seen = "", aborter;
  const ACTS = {
    abort: () => aborter.abort(),
    kill: () => child.kill("SIGKILL"),
    close: () => child.close(),
    term: () => Deno.kill(Deno.pid, "SIGTERM"),
    tstp: () => Deno.kill(0, "SIGTSTP"),
    error: () => { throw new Error("oops"); },
    exit: () => Deno.exit(),
    lend: () => tty.lendTerminal(async () => { console.log("[lent]"); await tty.readKey(); }),
  };
  const onOutput = (bytes) => {
    seen += new TextDecoder().decode(bytes);
    const [, act] = /<ask:(\\w+)>/.exec(seen) ?? [];
    if (act === undefined) return;
    seen = "";
    setTimeout(ACTS[act]);
  };
  const child = pty.spawnPty("sh", { args: ["-c", ${
  JSON.stringify(PROGRAM)
}], onOutput });
  ${around}
  for (;;) {
    aborter = new AbortController();
    await child.write("ask:\\r");
    const status = await child.interact({ signal: aborter.signal, detachKey: "^]" }).catch(() => null);
    if (status !== null) break;
    console.log("[detached]");
    const [how, file, mark] = (await tty.readPassword({ prompt: "", discardTypeahead: false })).split(" ");
    await child.write(file + "\\r");
    if (how === "read") await child.expect(mark);
  }
  Deno.exit();`;

const AROUND = [
  "",
  "tty.cbreakMode();",
  "tty.rawMode(0, { keepOutput: true });",
];
/** dash leaves the terminal as it finds it. It continues a stopped job after a line. */
const SHELL =
  `set -m; "$@"; while [ $? = 148 ]; do echo "[stopped]"; read -r _; fg >/dev/null; done; echo "[ended]"; read -r _`;
const LAST_STEPS = [
  "exit",
  "ask:kill",
  "ask:close",
  "ask:term",
  "ask:error",
  "ask:exit",
];

async function play(seed) {
  const { pick, below, chance } = seededRandom(seed);
  await using session = start("dash", [
    "-c",
    SHELL,
    "sh",
    DENO,
    ...denoRun(script(SCRIPT(pick(AROUND))), ["-A"]),
  ]);
  using undos = new DisposableStack();
  const [user, alone] = [0, 1].map(() =>
    undos.adopt(
      new xterm.Terminal({ allowProposedApi: true }),
      (screen) => screen.dispose(),
    )
  );
  const draw = (screen, output) =>
    new Promise((resolve) => screen.write(output, resolve));
  const fresh = stateOf(user);
  const steps = [];
  const check = async (mark, expected) => {
    await draw(user, (await session.expect(mark)).input);
    assertEquals(stateOf(user), expected, `seed ${seed}: ${steps.join(", ")}`);
  };
  const checkSettings = () =>
    assertEquals(tcgetattr(session.terminal).diff(newPtySettings()), []);
  const untilRaw = async () => {
    using _wait = waitingFor(() => `Not raw after ${steps.join(", ")}`);
    await eventually(() => !tcgetattr(session.terminal).get("OPOST"));
  };
  let marks = 0;
  const newOutput = async () => {
    const mark = `mark${marks++}.`;
    const output =
      Array.from({ length: below(6) }, () => pick(OUTPUTS)).join("") + mark;
    const file = tempPath(`${seed}-${mark}`);
    Deno.writeTextFileSync(file, output);
    await draw(alone, output);
    return { file, mark };
  };
  const STEPS = {
    async detach() {
      await session.send(chance(50) ? "\x1d" : "ask:abort\r");
      await check("[detached]", fresh);
      const { file, mark } = await newOutput();
      await session.send(`${pick(["read", "leave"])} ${file} ${mark}\n`);
      await session.expect("<ask:>").then(({ input }) => draw(user, input));
    },
    async stop() {
      await session.send(pick(["stop\r", "ask:tstp\r"]));
      await check("[stopped]", fresh);
      checkSettings();
      await session.send("\n");
      await untilRaw();
    },
    async lend() {
      await session.send("ask:lend\r");
      await check("[lent]", fresh);
      await session.send("\n");
      await untilRaw();
    },
  };
  await check("<ask:>", fresh);
  for (let step = 0; step < 8; step++) {
    const { file, mark } = await newOutput();
    await session.send(`${file}\r`);
    await check(mark, stateOf(alone));
    steps.push(step === 7 ? pick(LAST_STEPS) : pick(Object.keys(STEPS)));
    if (step < 7) await STEPS[steps.at(-1)]();
  }
  await session.send(`${steps.at(-1)}\r`);
  await check("[ended]", fresh);
  checkSettings();
}

for (const seed of seeds(12)) {
  test(
    `the terminal has a program's modes while it is attached, and none after any ending (seed ${seed})`,
    { needs: ["Linux", "a real libc", "a native Deno"] },
    () => play(seed),
  );
}
