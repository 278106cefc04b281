import { assertEquals } from "@std/assert";
import { sharesSignal } from "../../src/runtime/signals.ts";
import {
  DENO,
  denoRun,
  EAGER_TURNS,
  output,
  printedBy,
  run,
  script,
  specifier,
} from "../support/programs.ts";
import { test } from "../support/test.ts";

function underNohup(code) {
  const path = script(`
    import { isIgnored } from ${specifier("ffi/signals.ts")};
    import { signalListeners } from ${specifier("src/runtime/signals.ts")};
    ${code}`);
  return output("nohup", [DENO, ...denoRun(path, ["-A"])]);
}

test("Deno's first listener for any signal takes over an ignored SIGHUP", async () => {
  const printed = await underNohup(`
    const before = isIgnored("SIGHUP");
    Deno.addSignalListener("SIGWINCH", () => {});
    console.log(before, isIgnored("SIGHUP"));`);
  const isOlder = Deno.version.deno.startsWith("2.8.");
  if (!isOlder) assertEquals(printed, "true false\n");
  else assertEquals(printed.split(" ")[0], "true");
});

test("after listen, an ignored SIGHUP is still harmless", async () => {
  const printed = await underNohup(`
    signalListeners.listen("SIGWINCH", () => {});
    Deno.kill(Deno.pid, "SIGHUP");
    await signalListeners.dispatched();
    console.log("alive");`);
  assertEquals(printed, "alive\n");
});

test("the resource table shows whether a signal has other listeners", () => {
  const [first, second] = [() => {}, () => {}];
  const changes = [
    () => Deno.addSignalListener("SIGWINCH", first),
    () => Deno.addSignalListener("SIGWINCH", second),
    () => Deno.removeSignalListener("SIGWINCH", first),
    () => {
      Deno.removeSignalListener("SIGWINCH", second);
      Deno.addSignalListener("SIGWINCH", second);
    },
    () => Deno.removeSignalListener("SIGWINCH", second),
  ];
  assertEquals(changes.map(sharesSignal), [false, true, true, false, false]);
});

const SIGNALS = `import { signalListeners } from ${
  specifier("src/runtime/signals.ts")
};`;

test("a default action is skipped for a signal that process.once has just taken", async () => {
  const printed = await printedBy(`${SIGNALS}
    const original = Deno.removeSignalListener;
    process.once("SIGTERM", () => console.log("once"));
    const stop = signalListeners.listenUnlessHandled(["SIGTERM"], () => console.log("default"));
    for (let round = 0; round < 2; round++) {
      Deno.kill(Deno.pid, "SIGTERM");
      await signalListeners.dispatchedTwice();
    }
    stop();
    console.log(Deno.removeSignalListener === original);`);
  assertEquals(printed, "once\ndefault\ntrue\n");
});

test(
  "a signal that was caught is heard after its last listener has gone, and is not taken over again",
  async () => {
    const printed = await printedBy(`${SIGNALS}
    const { core } = Deno[Deno.internal];
    const isBound = () => Object.values(core.resources()).includes("signal");
    const stop = signalListeners.listenUnlessHandled(["SIGWINCH", "SIGUSR2"], console.log);
    Deno.kill(Deno.pid, "SIGWINCH");
    // Deno's signal thread gives no sign that it has passed the signal on.
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 500);
    stop();
    console.log(isBound());
    addEventListener("unload", () => {
      // A listener that had stayed would keep the signal bound.
      const listener = () => {};
      Deno.addSignalListener("SIGUSR2", listener);
      Deno.removeSignalListener("SIGUSR2", listener);
      console.log(isBound());
    });`);
    assertEquals(printed, "false\nSIGWINCH\nfalse\n");
  },
);

test("a signal is heard before the marker that follows it", async () => {
  const printed = await printedBy(`
    import { signalListeners } from ${specifier("src/runtime/signals.ts")};
    const signals = ["SIGHUP", "SIGINT", "SIGQUIT", "SIGTERM"];
    let heard = 0, late = 0;
    for (const signal of signals) Deno.addSignalListener(signal, () => heard++);
    for (let sent = 1; sent <= 400; sent++) {
      Deno.kill(Deno.pid, signals[sent % 4]);
      await signalListeners.dispatched();
      if (heard !== sent) late++;
    }
    console.log(heard, late);`);
  assertEquals(printed, "400 0\n");
});

test("a listener's ready promises have run by then, however quick turns end", async () => {
  const printed = await printedBy(`${EAGER_TURNS}
    import { signalListeners } from ${specifier("src/runtime/signals.ts")};
    let done = 0, late = 0;
    Deno.addSignalListener("SIGINT", async () => {
      for (let step = 0; step < 100; step++) await null;
      done++;
    });
    for (let sent = 1; sent <= 100; sent++) {
      Deno.kill(Deno.pid, "SIGINT");
      await signalListeners.dispatched();
      if (done !== sent) late++;
    }
    console.log(done, late);`);
  assertEquals(printed, "100 0\n");
});

test("a signal that is on its way has no effect while we ask who listens", async () => {
  const printed = await printedBy(`${SIGNALS}
    signalListeners.listenUnlessHandled(["SIGINT"], () => {});
    let listens = false;
    for (let round = 0; round < 5000; round++) {
      Deno.kill(Deno.pid, "SIGINT");
      listens ||= signalListeners.programListens("SIGINT");
    }
    console.log(listens);`);
  assertEquals(printed, "false\n");
});

test("after we have asked who listens, a signal is again the program's alone", async () => {
  for (const listens of [true, false]) {
    const path = script(`${SIGNALS}
      if (${listens}) Deno.addSignalListener("SIGINT", () => Deno.exit(7));
      const stop = signalListeners.listenUnlessHandled(["SIGINT"], () => {});
      signalListeners.programListens("SIGINT");
      stop();
      Deno.kill(Deno.pid, "SIGINT");
      setInterval(() => {}, 1000);`);
    const { code } = await run(DENO, denoRun(path, ["-A"]));
    assertEquals(code, listens ? 7 : 130);
  }
});

test(
  "a signal that is dispatched just as one mode follows another is not lost",
  async () => {
    const printed = await printedBy(`${SIGNALS}
    import { delay, quickTurn } from ${specifier("src/runtime/event_loop.ts")};
    let heard = 0;
    const listen = () => signalListeners.listenUnlessHandled(["SIGWINCH"], () => heard++);
    let stop = listen();
    for (const wait of [() => delay(0), quickTurn]) {
      await delay(20);
      const turn = wait();
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
      Deno.kill(Deno.pid, "SIGWINCH");
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 500);
      stop();
      await turn;
      stop = listen();
    }
    await delay(20);
    console.log(heard);`);
    assertEquals(printed, "2\n");
  },
);
