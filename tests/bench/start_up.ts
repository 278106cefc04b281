// The CPU time of whole programs on a terminal, from a warm cache.

import { spawnPty } from "../../src/pty/mod.ts";
import { DENO, output, script, specifier } from "../support/programs.ts";
import { expect } from "./workloads.mjs";

const importing = (name, entry, code) =>
  `import { ${name} } from ${specifier(entry)}; ${code}`;

const PROGRAMS = {
  "an empty script": "",
  "tcgetattr, from ./calls": importing(
    "tcgetattr",
    "src/calls/mod.ts",
    "tcgetattr(0)",
  ),
  "tcgetattr, from .": importing("tcgetattr", "mod.ts", "tcgetattr(0)"),
  "spawnPty, to its status": importing(
    "spawnPty",
    "src/pty/mod.ts",
    "await spawnPty('true').status",
  ),
  "readKey, from ./keys": importing(
    "readKey",
    "src/keys/mod.ts",
    "await readKey()",
  ),
  "one key by node:readline": `
    import { emitKeypressEvents } from "node:readline";
    import { stdin } from "node:process";
    emitKeypressEvents(stdin);
    stdin.setRawMode(true);
    stdin.once("keypress", () => stdin.setRawMode(false).pause());`,
};

const { getrusage } = Deno.dlopen("libc.so.6", {
  getrusage: { parameters: ["i32", "buffer"], result: "i32" },
}).symbols;

function childrensCpu() {
  const usage = new BigInt64Array(18);
  getrusage(-1, usage);
  const [userSeconds, userMicros, systemSeconds, systemMicros] = usage;
  return Number(userSeconds + systemSeconds) * 1000 +
    Number(userMicros + systemMicros) / 1000;
}

async function cpuOf(path) {
  const before = childrensCpu();
  const args = ["run", "--no-config", "--allow-ffi", path];
  await using child = spawnPty(DENO, { args });
  await child.write("k");
  expect((await child.status).code, 0);
  return childrensCpu() - before;
}

/** Each program's name, and a function that gives the milliseconds of one run. */
export async function startUps() {
  const runs = [];
  const paths = Object.entries(PROGRAMS).map((
    [name, code],
  ) => [name, script(code)]);
  const [, source] = paths.find(([name]) => name.startsWith("readKey"));
  const bundle = `${source}.bundle.js`;
  await output(DENO, ["bundle", "--no-config", "-o", bundle, source]);
  for (const [name, path] of [...paths, ["readKey, bundled", bundle]]) {
    await cpuOf(path);
    runs.push([name, () => cpuOf(path)]);
  }
  return runs;
}
