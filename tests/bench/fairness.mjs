// One key's round trip while other ptys print without end. Deno runs ours, and Node runs node-pty.
//   fairness.mjs BUSY_PTYS MILLISECONDS_BETWEEN_KEYS [onOutput]
import { createRequire } from "node:module";
import process from "node:process";
import { ECHOER } from "./workloads.mjs";

async function withOurs() {
  const { spawnPty } = await import("../../src/pty/mod.ts");
  return (command, args, onData) => {
    if (process.argv[4]) return spawnPty(command, { args, onOutput: onData });
    const child = spawnPty(command, { args });
    (async () => {
      for await (const chunk of child.readable) onData(chunk);
    })();
    return child;
  };
}

function withNodePty() {
  const { spawn } = createRequire(`${process.cwd()}/`)("node-pty");
  return (command, args, onData) => {
    const child = spawn(command, args, { encoding: null });
    child.onData(onData);
    return child;
  };
}

const start = await (globalThis.Deno ? withOurs() : withNodePty());
const [count, pause] = process.argv.slice(2).map(Number);
const sleep = (time) => new Promise((resolve) => setTimeout(resolve, time));
const percentile = (values, share) =>
  values.toSorted((a, b) => a - b)[Math.floor(values.length * share)];

let echoed;
const echo = () => new Promise((resolve) => echoed = resolve);
const quiet = start("sh", ECHOER, () => echoed());
await echo();

const bytes = Array(count).fill(0);
const busy = bytes.map((_, index) =>
  start("cat", ["/dev/zero"], ({ length }) => bytes[index] += length)
);

async function type(milliseconds) {
  const key = Uint8Array.of(0x6b);
  const [times, pauses] = [[], []];
  bytes.fill(0);
  const started = performance.now();
  while (performance.now() - started < milliseconds) {
    const paused = performance.now();
    if (pause > 0) await sleep(pause);
    const sent = performance.now();
    pauses.push(sent - paused);
    const answer = echo();
    quiet.write(globalThis.Deno ? key : "k");
    await answer;
    times.push(performance.now() - sent);
  }
  const total = bytes.reduce((sum, each) => sum + each);
  return {
    median: percentile(times, 0.5),
    p95: percentile(times, 0.95),
    throughput: total / 1000 / (performance.now() - started),
    leastShare: Math.min(...bytes) * count / total,
    ...pause > 0 && { timerP95: percentile(pauses, 0.95) },
  };
}

await type(500);
console.log(JSON.stringify(await type(2000)));
for (const child of [quiet, ...busy]) child.kill("SIGKILL");
process.exit();
