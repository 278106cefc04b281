// Bun's side of the pty rows, on its built-in `Bun.Terminal`.

import process from "node:process";
import { ECHOER, expect, GREETER, measure, STREAMER } from "./workloads.mjs";

const { Bun } = globalThis;

async function runToEnd(args) {
  let total = 0;
  const { promise: ended, resolve: exit } = Promise.withResolvers();
  const data = (_terminal, { length }) => total += length;
  const child = Bun.spawn(["sh", ...args], { terminal: { data, exit } });
  await Promise.all([ended, child.exited]);
  child.terminal.close();
  return total;
}

await measure({
  stream: (size) => async () =>
    expect(await runToEnd([...STREAMER, String(size)]), size),
  async key(count) {
    let received;
    const next = () => new Promise((resolve) => received = resolve);
    const terminal = { data: () => received() };
    const child = Bun.spawn(["sh", ...ECHOER], { terminal });
    await next();
    return async () => {
      for (let round = 0; round < count; round++) {
        child.terminal.write("k");
        await next();
      }
      child.kill();
      child.terminal.close();
    };
  },
  spawn: (count) => async () => {
    for (let round = 0; round < count; round++) {
      expect(await runToEnd(GREETER), 4);
    }
  },
}, process.argv.slice(2));
