// The median of the milliseconds for which `spawnPty` holds up the event loop.

import { spawnPty } from "../../src/pty/mod.ts";
import { expect } from "./workloads.mjs";

const times = [];
for (let round = 0; round < 51; round++) {
  const start = performance.now();
  await using child = spawnPty("true");
  times.push(performance.now() - start);
  expect((await child.status).code, 0);
}
console.log(String(times.sort((a, b) => a - b)[times.length >> 1]));
