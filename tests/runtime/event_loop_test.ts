import { assert, assertEquals } from "@std/assert";
import { isReady, READ, sleepSync } from "../../ffi/readiness.ts";
import { closeAll, openPipe } from "../../src/io/syscalls.ts";
import { Alarm, quickTurn } from "../../src/runtime/event_loop.ts";
import { script, specifier } from "../support/programs.ts";
import { eventually } from "../support/session.ts";
import { test } from "../support/test.ts";

test("a loop that waits only for alarms that are due lets a socket be read", async () => {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  using client = await Deno.connect(listener.addr);
  using server = await listener.accept();
  client.setNoDelay(true);
  for (let round = 0; round < 20; round++) {
    let done = false;
    server.read(new Uint8Array(1)).then(() => done = true);
    await client.write(new Uint8Array(1));
    for (let alarms = 0; !done; alarms++) {
      assert(alarms < 10, "The socket was starved");
      const alarm = new Alarm();
      sleepSync(3);
      assert(!alarm.hasRung);
      await alarm.ringing();
    }
  }
});

async function comesAfterReadyPromises(turn) {
  let steps = 0;
  const stepping = (async () => {
    while (steps < 100) steps = await steps + 1;
  })();
  await turn();
  const wereDone = steps === 100;
  await stepping;
  return wereDone;
}

test("an alarm always rings after every promise that was ready", async () => {
  const dueAlarm = () => {
    const alarm = new Alarm();
    sleepSync(3);
    return alarm.ringing();
  };
  for (let round = 0; round < 50; round++) {
    assert(await comesAfterReadyPromises(dueAlarm));
  }
});

test("some quick turns come after every promise that was ready", async () => {
  for (let tries = 0; !await comesAfterReadyPromises(quickTurn); tries++) {
    assert(tries < 100_000, "Every quick turn ended at once");
  }
});

test("an alarm that has not rung is no leak", () => {
  assert(!new Alarm().hasRung);
});

test("a terminated Worker runs no code, and its thread ends", {
  needs: ["a real libc"],
}, async () => {
  const [kept, reused] = [openPipe(), openPipe()];
  const path = script(`
    import { closeWithWorker } from ${specifier("src/runtime/event_loop.ts")};
    addEventListener("unload", () => postMessage("unload"));
    closeWithWorker(${reused[1]})();
    closeWithWorker(${kept[1]});
    postMessage("ready");`);
  const worker = new Worker(`file://${path}`, { type: "module" });
  const messages = [];
  worker.onmessage = ({ data }) => messages.push(data);
  await eventually(() => messages.length > 0);
  worker.terminate();
  await eventually(() => isReady(kept[0], READ));
  assertEquals([messages, isReady(reused[0], READ)], [["ready"], false]);
  closeAll(kept[0], ...reused);
});
