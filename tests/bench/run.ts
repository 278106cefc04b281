// `deno task bench [NAME]...`: ours, the peers and C, in turns. Needs Linux, cc, Node and npm.

import { buildStandIn } from "../platforms/stand_in.ts";
import { install } from "../support/debian.ts";
import { ABI_FIXTURES } from "../support/fixtures.ts";
import {
  compile,
  DENO,
  firstMatch,
  output,
  repoPath,
  tempPath,
} from "../support/programs.ts";
import { startUps } from "./start_up.ts";
import { LOGGER } from "./workloads.mjs";

const ROUNDS = Number(Deno.env.get("TERMIOS_BENCH_ROUNDS") ?? 9);
const PEERS = [
  "node-termios@0.1.3",
  "node-pty@1.1.0",
  "xterm-pty@0.12.0",
  "serialport@13.0.0",
  "tuistory@0.11.0",
  "@oven/bun-linux-x64@1.5.0",
];

// name, units, what C does, the peer
const AGAINST_C = [
  ["get", 1e6, "get", "node-termios"],
  ["getNew", 1e6, "get", "node-termios"],
  ["set", 3e5, "set", "node-termios"],
  ["stream", 64 << 20, "stream", "node-pty"],
  ["webStream", 64 << 20, "stream", "node-pty"],
  ["key", 2e4, "key", "node-pty"],
  ["spawn", 300, "spawn", "node-pty"],
];
// name, units for us, units for the peer, the peer
const AGAINST_PEER = [
  ["cooked", 64e6, 4e6, "xterm-pty"],
  ["cookedNew", 64e6, 4e6, "xterm-pty"],
  ["decode", 24e6, 24e5, "Node readline"],
];
// Rows that the peer has only one way to do.
const PEER_WORK = { webStream: "stream", cookedNew: "cooked" };
const BARE = { get: "bareGet", set: "bareSet" };
// name, the smaller size, its unit, the result's unit
const GROWTH = [
  ["streamTime", 64, "MiB", "ms"],
  ["streamMemory", 64, "MiB", "MiB peak"],
  ["openTime", 100, "ptys", "ms"],
  ["latency", 100, "idle ptys", "µs a key"],
  ["idleCpu", 100, "idle ptys", "ms of CPU a second"],
  ["pasteTime", 1, "MiB", "ms"],
  ["modeTime", 50, "ptys", "ms"],
  ["writeQueue", 1000, "writes", "ms"],
  ["readQueue", 1000, "reads", "ms"],
  ["twoHandles", 1000, "reads", "ms"],
  ["unreadLines", 5000, "lines", "ms"],
  ["unreadKeys", 1500, "keys", "ms"],
  ["queuedKitty", 1000, "keys", "ms"],
  ["patternTime", 6, "times 100 KB", "ms"],
  ["decoderMemory", 10, "MB", "MiB peak"],
  ["decoderHeld", 10, "MB", "MiB held"],
  ["disciplineMemory", 10, "MB", "MiB peak"],
  ["disciplineHeld", 10, "MB", "MiB held"],
];

const wanted = ([name]) => Deno.args.length === 0 || Deno.args.includes(name);
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const round = (value) => Number(value.toPrecision(3));
const number = async (command, args, options) =>
  Number(await output(command, args.map(String), options));
const deno = (file, ...args) =>
  number(DENO, [
    "run",
    "-A",
    "--no-config",
    ...file === "growth.ts"
      ? ["--v8-flags=--max-old-space-size=64,--expose-gc"]
      : [],
    repoPath(`tests/bench/${file}`),
    ...args,
  ]);

/** Each contender once a round, so that a slow spell of the machine hits them all. */
async function inTurns(contenders, rounds = ROUNDS) {
  const results = contenders.map(() => []);
  for (let turn = 0; turn < rounds; turn++) {
    for (const [index, run] of contenders.entries()) {
      results[index].push(await run());
    }
  }
  return results;
}

/** The median of each round's own ratio, and its range. */
function ratio(values, bases) {
  const ratios = values.map((value, index) => value / bases[index]);
  return `${round(median(ratios))}× (${round(Math.min(...ratios))}–${
    round(Math.max(...ratios))
  })`;
}

const peersFolder = Deno.env.get("TERMIOS_BENCH_PEERS") ?? tempPath("");
const peer = (...args) =>
  number("node", [repoPath("tests/bench/peers.mjs"), ...args], {
    cwd: peersFolder,
  });
if (
  [...AGAINST_C, ...AGAINST_PEER, ["busy"], ["serial"], ["screen"]].some(wanted)
) {
  // npm runs no install script, and so builds no addon, unless the package is named here.
  const allowScripts = { "node-termios": true, "node-pty": true };
  Deno.writeTextFileSync(
    `${peersFolder}/package.json`,
    JSON.stringify({ allowScripts }),
  );
  await output("npm", ["install", "--no-audit", "--no-fund", ...PEERS], {
    cwd: peersFolder,
  });
}
const baseline = await compile(repoPath("tests/bench/baseline.c"));

const bun = (...args) =>
  number(`${peersFolder}/node_modules/@oven/bun-linux-x64/bin/bun`, [
    repoPath("tests/bench/with_bun.mjs"),
    ...args,
  ]);

for (const [name, units, cName, peerName] of AGAINST_C.filter(wanted)) {
  const others = { [peerName]: () => peer(PEER_WORK[name] ?? name, units) };
  if (peerName === "node-pty") others.Bun = () => bun(cName, units);
  if (name in BARE) {
    others["bare FFI"] = () => deno("ours.ts", BARE[name], units);
  }
  const [c, ours, ...theirs] = await inTurns([
    () => number(baseline, [cName, units]),
    () => deno("ours.ts", name, units),
    ...Object.values(others),
  ]);
  console.log(
    `${name}: C ${round(median(c))} ns; ours ${ratio(ours, c)} its time`,
  );
  Object.keys(others).forEach((other, index) =>
    console.log(
      `  ${other} ${ratio(theirs[index], c)}; ours ${
        ratio(ours, theirs[index])
      } its time`,
    )
  );
}

for (const [name, units, peerUnits, peerName] of AGAINST_PEER.filter(wanted)) {
  const [ours, theirs] = await inTurns([
    () => deno("ours.ts", name, units),
    () => peer(PEER_WORK[name] ?? name, peerUnits),
  ]);
  const rate = (times) => `${round(1000 / median(times))} M/s`;
  console.log(
    `${name}: ours ${rate(ours)}; ${peerName} ${rate(theirs)}; ours ${
      ratio(theirs, ours)
    } its rate`,
  );
}

// busy ptys, milliseconds between keys, and how ours are read
const LOADS = [
  ...[5, 0].flatMap((pause) => [1, 10, 100].map((count) => [count, pause])),
  [20, 5],
  [20, 5, "onOutput"],
];
for (const load of wanted(["busy"]) ? LOADS : []) {
  const [count, pause, how = "readable"] = load;
  const args = [repoPath("tests/bench/fairness.mjs"), ...load.map(String)];
  const runs = await inTurns([
    () => output(DENO, ["run", "-A", "--no-config", ...args]).then(JSON.parse),
    () => output("node", args, { cwd: peersFolder }).then(JSON.parse),
  ]);
  console.log(`busy: ${count} ptys, ${pause} ms between keys, by ${how}`);
  for (const figure of Object.keys(runs[0][0])) {
    const [ours, theirs] = runs.map((results) =>
      results.map((result) => result[figure])
    );
    console.log(
      `  ${figure}: ours ${round(median(ours))}; node-pty ${
        round(median(theirs))
      }; ${ratio(ours, theirs)}`,
    );
  }
}
if (wanted(["serial"])) {
  await install("python3-serial");
  await using device = new Deno.Command(baseline, {
    args: ["echo"],
    stdout: "piped",
  })
    .spawn();
  const [path] = await firstMatch(device.stdout, /.+(?=\n)/);
  const [ours, python, node] = await inTurns([
    () => deno("ours.ts", "serial", 2e4, path),
    () =>
      number("/usr/bin/python3", [
        repoPath("tests/bench/with_pyserial.py"),
        path,
        2e4,
      ]),
    () => peer("serial", 2e4, path),
  ]);
  const time = (values) => `${round(median(values) / 1000)} µs`;
  console.log(
    `serial: ours ${time(ours)}; pyserial ${time(python)}; node-serialport ${
      time(node)
    }; ours ${ratio(ours, python)} pyserial's time`,
  );
}
if (wanted(["pattern"])) {
  await install("python3-pexpect");
  const size = 600_000;
  const python = [repoPath("tests/bench/with_pexpect.py"), ...LOGGER, size];
  const [ours, theirs] = await inTurns([
    () => deno("ours.ts", "pattern", size),
    () => number("/usr/bin/python3", python),
  ], Math.min(ROUNDS, 3));
  const time = (values) => `${round(median(values) * size / 1e6)} ms`;
  console.log(
    `pattern: ours ${time(ours)}; pexpect ${time(theirs)}; ours ${
      ratio(ours, theirs)
    } its time`,
  );
}
if (wanted(["screen"])) {
  await install("vim");
  const file = repoPath("tests/bench/screen.mjs");
  const [ours, theirs] = await inTurns([
    () => deno("screen.mjs", "ours"),
    () => number("node", [file, "tuistory"], { cwd: peersFolder }),
  ], Math.min(ROUNDS, 5));
  console.log(
    `screen: ours ${round(median(ours))} ms; tuistory ${
      round(median(theirs))
    } ms; ours ${ratio(ours, theirs)} its time`,
  );
}
if (wanted(["paste"])) {
  const [ours, theirs] = await inTurns(
    ["ours", "readline"].map((name) => () => deno("paste.ts", name, 1 << 20)),
  );
  console.log(
    `paste: ours ${round(median(ours))} ms; node:readline ${
      round(median(theirs))
    } ms; ours ${ratio(ours, theirs)} its time`,
  );
}
if (wanted(["macosSpawn"])) {
  const fixture = ABI_FIXTURES.find(({ os }) => os === "darwin");
  const preload = await buildStandIn(fixture);
  const blocked = (...flags) => () =>
    number(DENO, [
      "run",
      "-A",
      "--no-config",
      ...flags,
      repoPath("tests/bench/blocked_spawn.ts"),
    ]);
  const [macos, linux] = await inTurns([
    blocked("--preload", preload),
    blocked(),
  ]);
  console.log(
    `macosSpawn: blocks for ${round(median(macos))} ms on the stand-in; ${
      round(median(linux))
    } ms on Linux`,
  );
}
if (wanted(["start"])) {
  const programs = await startUps();
  const times = await inTurns(programs.map(([, run]) => run), ROUNDS * 5);
  programs.forEach(([name], index) =>
    console.log(
      `start, ${name}: ${round(median(times[index]))} ms; ${
        ratio(times[index], times[0])
      }`,
    )
  );
}

for (const [name, size, sizeUnit, unit] of GROWTH.filter(wanted)) {
  const sizes = [size, size * 10];
  const [small, large] = (await inTurns(
    sizes.map((size) => () => deno("growth.ts", name, size)),
    3,
  )).map(median);
  console.log(
    `${name}: ${round(small)} at ${size} ${sizeUnit}, ${round(large)} at ${
      size * 10
    } (${unit}); ${round(large / small)}×`,
  );
}
