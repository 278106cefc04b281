// The program of typing_test.ts. It starts and ends readers at random while the user keeps
// typing, and at last prints all that they have got, in the order in which they got it.

import process from "node:process";
import readline from "node:readline";
import * as tty from "../../mod.ts";
import { seededRandom, text } from "../support/bytes.ts";

const { below, chance, pick } = seededRandom(Number(Deno.args[0]));
const { stdin, stdout } = process;
const shared = tty.openTerminal();
const sleep = (time) => new Promise((resolve) => setTimeout(resolve, time));
/** Lets a key that has been taken reach its reader's code, with no turn of the event loop. */
async function delivered() {
  for (let tick = 0; tick < 3; tick++) {
    await new Promise((resolve) => process.nextTick(resolve));
  }
}
const aborted = (signal) =>
  new Promise((resolve) => signal.addEventListener("abort", resolve));

// Each reads until `signal` is aborted.
const OURS = {
  async keys(signal, got) {
    for (;;) got((await tty.readKey({ signal })).sequence);
  },
  async loop(signal, got) {
    for await (const key of tty.readKeys({ signal })) got(key.sequence);
  },
  async reads(signal, got) {
    for (;;) got(text(await shared.readExactly(1, { signal })));
  },
  async pipe(signal, got) {
    const sink = new WritableStream({ write: (chunk) => got(text(chunk)) });
    const terminal = shared.readable.locked ? tty.openTerminal() : shared;
    await terminal.readable.pipeTo(sink, { signal, preventCancel: true });
  },
};

const NODES = {
  readline(signal, got) {
    const lines = readline.createInterface(stdin, stdout);
    stdin.on("keypress", got);
    signal.onabort = () => {
      stdin.off("keypress", got);
      lines.close();
    };
  },
  data(signal, got) {
    const onData = (chunk) => got(text(chunk));
    stdin.on("data", onData).resume();
    signal.onabort = () => stdin.off("data", onData).pause();
  },
  // As Ink reads.
  readable(signal, got) {
    const onReadable = () => {
      for (let chunk; (chunk = stdin.read()) !== null;) got(text(chunk));
    };
    stdin.on("readable", onReadable);
    signal.onabort = () => stdin.off("readable", onReadable);
  },
};

const OTHERS = {
  async query() {
    const position = await tty.cursorPosition({ timeout: 20_000 });
    if (position === null) throw new Error("The query had no answer");
  },
  loan(signal) {
    const ended = aborted(signal);
    return tty.lendTerminal(() => ended);
  },
};

// On Deno a "readable" listener is never called once stdin has been paused.
const nodeKinds = chance(33) ? ["readable"] : ["readline", "data"];
const [live, endings, log] = [[], [], []];
const lastKey = Promise.withResolvers();
let all = "";

function start(kind) {
  if (kind in NODES && live.some(({ kind }) => kind in NODES)) return;
  const abort = new AbortController();
  const got = (keys) => {
    all += keys;
    log.push(`${kind}:${keys}`);
    if (all.includes(".")) lastKey.resolve();
  };
  log.push(`+${kind}`);
  const run = { ...OURS, ...NODES, ...OTHERS }[kind];
  const ending = Promise.resolve(run(abort.signal, got)).catch((error) => {
    if (error !== abort.signal.reason) throw error;
  });
  endings.push(ending);
  if (kind !== "query") live.push({ kind, abort });
}

function end(index) {
  const [{ kind, abort }] = live.splice(index, 1);
  log.push(`-${kind}`);
  abort.abort();
}

tty.rawMode(0, { keepOutput: true });
console.log("ready");
const readers = [
  ...Object.keys(OURS),
  ...nodeKinds,
  ...nodeKinds,
  ...nodeKinds,
];
for (let step = 0; step < 60; step++) {
  if (below(4) < live.length) end(below(live.length));
  else start(pick([...readers, "query", "query", "query", "loan"]));
  await delivered();
  if (chance(70)) await sleep(below(8));
}
while (live.length > 0) end(0);
await Promise.all(endings);
using _mode = tty.rawMode(0, { keepOutput: true });
start(pick(readers));
console.log("stop typing!");
await lastKey.promise;
console.log(`<<${JSON.stringify({ all, log: log.join(" ") })}>>`);
Deno.exit();
