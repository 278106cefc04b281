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
    import { signalsDispatched } from ${specifier("src/runtime/signals.ts")};
    import { listen } from ${specifier("src/runtime/signals.ts")};
    ${code}`);
  return output("nohup", [DENO, ...denoRun(path, ["-A"])]);
}

test("Deno's first listener for any signal takes over an ignored SIGHUP", async () => {
  const printed = await underNohup(`
    const before = isIgnored("SIGHUP");
    Deno.addSignalListener("SIGWINCH", () => {});
    console.log(before, isIgnored("SIGHUP"));`);
  const isOlder = /^2\.[2-8]\./.test(Deno.version.deno);
  if (!isOlder) assertEquals(printed, "true false\n");
  else assertEquals(printed.split(" ")[0], "true");
});

test("after listen, an ignored SIGHUP is still harmless", async () => {
  const printed = await underNohup(`
    listen("SIGWINCH", () => {});
    Deno.kill(Deno.pid, "SIGHUP");
    await signalsDispatched();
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

test("process.once removes its listener through Deno.removeSignalListener, just before ours runs", async () => {
  const printed = await printedBy(`
    import { noteRemovals, wasJustRemoved } from ${
    specifier("src/runtime/signals.ts")
  };
    const original = Deno.removeSignalListener;
    process.once("SIGWINCH", () => {});
    const stop = noteRemovals();
    const alive = setInterval(() => {}, 1e6);
    for (let round = 0; round < 2; round++) {
      console.log(await new Promise((resolve) => {
        Deno.addSignalListener("SIGWINCH", () => resolve(wasJustRemoved("SIGWINCH")));
        Deno.kill(Deno.pid, "SIGWINCH");
      }));
    }
    clearInterval(alive);
    stop();
    console.log(Deno.removeSignalListener === original);`);
  assertEquals(printed, "true\nfalse\ntrue\n");
});

test(
  "a held signal is harmless until it is released, and counts as no listener",
  { needs: ["Deno 2.5"] },
  async () => {
    const path = script(`
    import { sharesSignal } from ${specifier("src/runtime/signals.ts")};
    import { holdSignal } from ${specifier("src/runtime/signals.ts")};
    import { signalsDispatched } from ${specifier("src/runtime/signals.ts")};
    const release = holdSignal("SIGTERM");
    const listener = () => {};
    console.log(sharesSignal(() => Deno.addSignalListener("SIGTERM", listener)));
    Deno.removeSignalListener("SIGTERM", listener);
    Deno.kill(Deno.pid, "SIGTERM");
    await signalsDispatched();
    console.log("alive");
    release();
    Deno.kill(Deno.pid, "SIGTERM");
    setInterval(() => {}, 1e6);`);
    const { stdout, signal } = await run(DENO, denoRun(path, ["-A"]));
    assertEquals([stdout, signal], ["false\nalive\n", "SIGTERM"]);
  },
);

test(
  "a signal that was caught is heard after its last listener has gone, and is not taken over again",
  {
    needs: ["Deno 2.5"],
  },
  async () => {
    const printed = await printedBy(`
    import { hearLate } from ${specifier("src/runtime/signals.ts")};
    const { core } = Deno[Deno.internal];
    const isBound = () => Object.values(core.resources()).includes("signal");
    const listener = () => console.log("too early");
    Deno.addSignalListener("SIGWINCH", listener);
    Deno.kill(Deno.pid, "SIGWINCH");
    // Deno's signal thread gives no sign that it has passed the signal on.
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 500);
    Deno.removeSignalListener("SIGWINCH", listener);
    hearLate("SIGWINCH", () => console.log("heard"));
    hearLate("SIGUSR2", () => console.log("never sent"));
    console.log(isBound());
    addEventListener("unload", () => {
      // A listener that had stayed would keep the signal bound.
      Deno.addSignalListener("SIGUSR2", listener);
      Deno.removeSignalListener("SIGUSR2", listener);
      console.log(isBound());
    });`);
    assertEquals(printed, "false\nheard\nfalse\n");
  },
);

test("a signal is heard before the marker that follows it", async () => {
  const printed = await printedBy(`
    import { signalsDispatched } from ${specifier("src/runtime/signals.ts")};
    const signals = ["SIGHUP", "SIGINT", "SIGQUIT", "SIGTERM"];
    let heard = 0, late = 0;
    for (const signal of signals) Deno.addSignalListener(signal, () => heard++);
    for (let sent = 1; sent <= 400; sent++) {
      Deno.kill(Deno.pid, signals[sent % 4]);
      await signalsDispatched();
      if (heard !== sent) late++;
    }
    console.log(heard, late);`);
  assertEquals(printed, "400 0\n");
});

test("a listener's ready promises have run by then, however quick turns end", async () => {
  const printed = await printedBy(`${EAGER_TURNS}
    import { signalsDispatched } from ${specifier("src/runtime/signals.ts")};
    let done = 0, late = 0;
    Deno.addSignalListener("SIGINT", async () => {
      for (let step = 0; step < 100; step++) await null;
      done++;
    });
    for (let sent = 1; sent <= 100; sent++) {
      Deno.kill(Deno.pid, "SIGINT");
      await signalsDispatched();
      if (done !== sent) late++;
    }
    console.log(done, late);`);
  assertEquals(printed, "100 0\n");
});
