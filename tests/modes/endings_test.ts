import { assert, assertEquals, assertNotEquals } from "@std/assert";
import {
  openTerminal,
  tcflow,
  tcgetattr,
  TCOOFF,
  TCOON,
  TCSANOW,
  tcsetattr,
} from "../../mod.ts";
import { isPending } from "../support/errors.ts";
import { printedBy, run, script, specifier } from "../support/programs.ts";
import { eventually, isGone, startScript } from "../support/session.ts";
import { processes, test } from "../support/test.ts";
import { supervise } from "./supervised.ts";

const ON_KEY = "ready(); await Deno.stdin.read(new Uint8Array(1));";
// The event loop does not turn meanwhile.
const ON_KEY_SYNC = "ready(); Deno.stdin.readSync(new Uint8Array(1));";
const ABORT = "process.abort()";
const ENDING_SIGNALS = ["SIGTERM", "SIGHUP", "SIGINT", "SIGQUIT"];

for (
  const [name, code, status] of [
    ["a normal end", "", "0"],
    ["Deno.exit", "Deno.exit(7)", "7"],
    ["process.exit", "process.exit(8)", "8"],
    ["an error at the top level", "throw new Error('oops')", "1"],
    [
      "an error in a timer",
      "setTimeout(() => { throw new Error('oops') })",
      "1",
    ],
    [
      "an unhandled rejection",
      "Promise.reject(new Error('oops')); forever()",
      "1",
    ],
    [
      "an error that a listener only logs",
      "addEventListener('error', () => {}); setTimeout(() => { throw 1 })",
      "1",
    ],
    [
      "an error once node:process is loaded",
      "process.on('exit', () => {}); setTimeout(() => { throw 1 })",
      "1",
    ],
    ["closing Deno.stdin", "Deno.stdin.close()", "0"],
  ]
) {
  test(`the terminal is restored after ${name}`, async () => {
    await using child = await supervise(`tty.rawMode(); ${ON_KEY} ${code}`);
    assert(child.isRaw());
    await child.send("k");
    assertEquals(await child.ending(), status);
    assertEquals(child.changes(), []);
  });
}

for (const signal of ENDING_SIGNALS) {
  test(`the terminal is restored after ${signal}, and the parent sees that signal`, async () => {
    await using child = await supervise(
      "tty.noEchoMode(); tty.rawMode(); ready(); forever()",
    );
    assert(child.isRaw());
    child.signal(signal);
    assertEquals(await child.ending(), signal);
    assertEquals(child.changes(), []);
  });

  test(`once the last mode has ended, ${signal} kills as before`, async () => {
    await using child = await supervise(
      "tty.rawMode().restore(); ready(); forever()",
    );
    child.signal(signal);
    assertEquals(await child.ending(), signal);
  });

  test(`${signal} that comes just before the last mode ends is not lost`, async () => {
    await using child = await supervise(
      `const mode = tty.rawMode(); ${ON_KEY_SYNC} mode.restore(); forever()`,
    );
    child.signal(signal);
    await child.send("k");
    assertEquals([await child.ending(), child.changes()], [signal, []]);
  });
}

for (const signal of ENDING_SIGNALS) {
  test(`a second ${signal} while we look for other listeners leaves no mode on`, async () => {
    await using session = await supervise(
      `tty.rawMode();
      const { addSignalListener } = Deno;
      Deno.addSignalListener = (name, listener) => {
        Deno.kill(Deno.pid, name);
        // Deno's signal thread gives no sign that it has seen the signal.
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100);
        addSignalListener(name, listener);
      };
      ready(); forever();`,
      ["-A"],
    );
    session.signal(signal);
    assertEquals(await session.ending(), signal);
    assertEquals(session.changes(), []);
  });
}

test(
  "a second signal while we look for other listeners reaches the program's",
  async () => {
    await using session = await supervise(
      `let count = 0;
    Deno.addSignalListener("SIGINT", () => console.log("heard", ++count));
    tty.rawMode();
    const { addSignalListener } = Deno;
    Deno.addSignalListener = (name, listener) => {
      Deno.addSignalListener = addSignalListener;
      Deno.kill(Deno.pid, name);
      addSignalListener(name, listener);
    };
    ready(); forever();`,
      ["-A"],
    );
    session.signal("SIGINT");
    await session.expect("heard 2");
    assert(session.isRaw());
  },
);

for (const signal of ENDING_SIGNALS) {
  test(`the program's listener still keeps ${signal} from ending it after the last mode`, async () => {
    const printed = await printedBy(`
      import { signalListeners } from ${specifier("src/runtime/signals.ts")};
      Deno.addSignalListener("${signal}", () => console.log("heard"));
      tty.rawMode(pty.openPty().slave).restore();
      Deno.kill(Deno.pid, "${signal}");
      await signalListeners.dispatched();`);
    assertEquals(printed, "heard\n");
  });
}

test("a program that is busy straight after its modes can be ended", async () => {
  await using child = await supervise(
    "tty.rawMode().restore(); tty.rawMode().restore(); ready(); for (;;);",
  );
  child.signal("SIGTERM");
  assertEquals(await child.ending(), "SIGTERM");
});

test("a listener that removes itself and ends the mode keeps the program alive", async () => {
  await using child = await supervise(`
    Deno.addSignalListener("SIGTERM", function once() {
      Deno.removeSignalListener("SIGTERM", once);
      mode.restore();
      setTimeout(() => Deno.exit(4), 20);
    });
    const mode = tty.rawMode(); ready(); forever()`);
  child.signal("SIGTERM");
  assertEquals([await child.ending(), child.changes()], ["4", []]);
});

for (
  const [name, mode] of [
    ["enters a mode", "tty.rawMode()"],
    ["enters and ends a mode", "tty.rawMode().restore()"],
  ]
) {
  test(`a one-shot listener that ${name} keeps the program alive`, async () => {
    await using child = await supervise(`
      process.once("SIGINT", () => {
        ${mode};
        setTimeout(() => Deno.exit(4), 20);
      });
      ready(); forever()`);
    child.signal("SIGINT");
    assertEquals([await child.ending(), child.changes()], ["4", []]);
  });
}

test(
  "a signal is not lost in the second of two modes, with no turn of the event loop",
  async () => {
    await using child = await supervise(
      `tty.rawMode().restore(); const mode = tty.rawMode(); ${ON_KEY_SYNC} mode.restore(); forever()`,
    );
    child.signal("SIGTERM");
    await child.send("k");
    assertEquals([await child.ending(), child.changes()], ["SIGTERM", []]);
  },
);

test("a signal ends the program in a mode that follows another at once", async () => {
  await using child = await supervise(
    `tty.rawMode().restore(); tty.rawMode(); ${ON_KEY_SYNC} forever()`,
  );
  child.signal("SIGTERM");
  await child.send("k");
  assertEquals([await child.ending(), child.changes()], ["SIGTERM", []]);
});

test(
  "a key reader does not outlive its terminal",
  async () => {
    // The end of input and the SIGHUP race each other.
    for (let round = 0; round < 10; round++) {
      await using session = startScript(`
      setInterval(() => {}, 1e6);
      for await (const { key } of tty.readKeys()) console.log("key", key);`);
      await eventually(() => !tcgetattr(session.terminal).get("ICANON"));
      await session.send("k");
      await session.expect("key k");
      session.terminal.close();
      assertEquals((await session.terminal.status).signal, "SIGHUP");
    }
  },
);

for (
  const [name, handler, fault, inHandler = false] of [
    [
      "an error",
      "addEventListener('error', (event) => { event.preventDefault(); report() })",
      "throw 1",
    ],
    [
      "a rejection",
      "addEventListener('unhandledrejection', (event) => { event.preventDefault(); report() })",
      "Promise.reject(1)",
    ],
    [
      "an error, Node's way",
      "process.on('uncaughtException', report)",
      "throw 1",
    ],
    // This handler runs after Deno's last hook, and may throw. So the mode is off while it runs.
    [
      "a rejection, Node's way",
      "process.on('unhandledRejection', report)",
      "Promise.reject(1)",
      true,
    ],
  ]
) {
  test(`handling ${name} does not end the mode`, async () => {
    await using child = await supervise(`
      const canonical = () => tty.tcgetattr(0).get("ICANON");
      const report = () => { const then = canonical(); setTimeout(() => console.log("canonical", then, canonical()), 5) };
      tty.rawMode(); ${handler}; ready(); setTimeout(() => { ${fault} })`);
    assertEquals(
      (await child.expect(/canonical (\w+ \w+)\s/))[1],
      `${inHandler} false`,
    );
    assertEquals([await child.ending(), child.changes()], ["0", []]);
  });
}

const LISTENERS = {
  "Deno.addSignalListener": "Deno.addSignalListener('SIGTERM', hear)",
  "process.on": "process.on('SIGTERM', hear)",
  "process.once": "process.once('SIGTERM', hear)",
  "a listener that removes itself":
    "Deno.addSignalListener('SIGTERM', function once() { Deno.removeSignalListener('SIGTERM', once); hear() })",
};

for (const [name, listener] of Object.entries(LISTENERS)) {
  for (const order of ["before", "after"]) {
    test(`with ${name} ${order} the mode, the program hears the signal once and goes on`, async () => {
      const steps = order === "before"
        ? `${listener}; tty.rawMode()`
        : `tty.rawMode(); ${listener}`;
      await using child = await supervise(`
        let heard = 0;
        const hear = () => console.log("heard", ++heard);
        ${steps}; ${ON_KEY} console.log("total", heard, tty.tcgetattr(0).get("ICANON"))`);
      child.signal("SIGTERM");
      await child.expect("heard 1");
      await child.send("k");
      await child.expect("total 1 false");
      assertEquals([await child.ending(), child.changes()], ["0", []]);
    });
  }
}

test("signals: false leaves signals alone", async () => {
  await using child = await supervise(
    "tty.rawMode(0, { signals: false }); ready(); forever()",
  );
  child.signal("SIGTERM");
  assertEquals([await child.ending(), child.isRaw()], ["SIGTERM", true]);
});

const guardiansOf = (program) =>
  processes().filter(([, parent]) => parent === Number(program)).map(([pid]) =>
    pid
  );

for (
  const [name, code, signal, status] of [
    ["SIGKILL", "ready(); forever()", "SIGKILL"],
    ["SIGTERM in a busy loop", "ready(); for (;;);", "SIGTERM"],
    [
      "an await that can never end",
      `${ON_KEY} await new Promise(() => {})`,
      undefined,
      "1",
    ],
    ["an abort", `${ON_KEY} ${ABORT}`, undefined, "SIGABRT"],
  ]
) {
  // On a terminal, Deno 2.8.0 waits for ever at such an await, with or without a mode.
  const needs = name.includes("await") ? ["Deno 2.9"] : [];
  test(
    `the guardian restores after ${name}, and then goes`,
    { needs },
    async () => {
      await using child = await supervise(
        `tty.noEchoMode(0, { signals: false }); tty.rawMode(0, { guardian: true, signals: false }); ${code}`,
      );
      const guardians = guardiansOf(child.pid);
      assertEquals([guardians.length, child.isRaw()], [1, true]);
      if (signal === undefined) await child.send("k");
      else child.signal(signal);
      assertEquals(await child.ending(), status ?? signal);
      await eventually(() => isGone(guardians[0]));
      assertEquals(child.changes(), []);
    },
  );
}

test("the guardian leaves settings that someone else has made since", async () => {
  await using child = await supervise(
    "tty.rawMode(0, { guardian: true }); ready(); forever()",
  );
  const [guardian] = guardiansOf(child.pid);
  tcsetattr(
    child.terminal,
    TCSANOW,
    tcgetattr(child.terminal).set({ VINTR: "^G" }),
  );
  child.signal("SIGKILL");
  await eventually(() => isGone(guardian));
  assertEquals([tcgetattr(child.terminal).get("VINTR"), child.isRaw()], [
    7,
    true,
  ]);
});

test("the guardian waits for a terminal that cannot take its escapes yet", async () => {
  await using child = await supervise(
    "for await (const _ of tty.readKeys({ guardian: true, hideCursor: true, onStart: ready }));",
  );
  const [guardian] = guardiansOf(child.pid);
  using slave = openTerminal(child.terminal.name);
  tcflow(slave, TCOOFF);
  child.signal("SIGKILL");
  const gone = eventually(() => isGone(guardian));
  assert(await isPending(gone, 500));
  tcflow(slave, TCOON);
  await child.expect("\x1b[?25h");
  await gone;
  assertEquals(child.changes(), []);
});

test("the guardian goes with its mode", async () => {
  await using child = await supervise(
    "tty.rawMode(0, { guardian: true }).restore(); ready(); forever()",
  );
  assertEquals([guardiansOf(child.pid), child.changes()], [[], []]);
});

test("the guardian is out of reach of a signal to the whole job", async () => {
  await using child = await supervise(
    "tty.rawMode(0, { guardian: true }); ready(); forever()",
  );
  const [guardian] = guardiansOf(child.pid);
  const { stdout } = await run("ps", ["-o", "pgid=", "-p", `${guardian}`]);
  assertEquals(Number(stdout), guardian);
});

test("the mode comes back after an error that only looked unhandled", async () => {
  await using child = await supervise(`
    tty.rawMode(); ready();
    dispatchEvent(new ErrorEvent("error", { cancelable: true }));
    setTimeout(() => console.log("canonical", tty.tcgetattr(0).get("ICANON"), "."), 5)`);
  assertEquals((await child.expect(/canonical (\w+) \./))[1], "false");
});

for (
  const [name, handler] of Object.entries({
    "an uncaughtException handler":
      `process.on("uncaughtException", (error) => { throw error })`,
    "an error listener":
      `addEventListener("error", () => {}); addEventListener("error", ({ error }) => { throw error })`,
    "an error listener that is an object":
      `addEventListener("error", { handleEvent({ error }) { throw error } })`,
    "onerror": `onerror = () => { throw 1 }`,
  })
) {
  test(`the terminal is restored after ${name} that throws again`, async () => {
    for (
      const fault of [
        "throw 1",
        "setTimeout(() => { throw 1 })",
        "setImmediate(() => { throw 1 })",
        "process.nextTick(() => { throw 1 })",
        "Promise.reject(1); forever()",
      ]
    ) {
      await using child = await supervise(
        `${handler}; tty.rawMode(); ready(); ${fault}`,
      );
      assertNotEquals(await child.ending(), "0");
      assertEquals(child.changes(), [], fault);
    }
  });
}

for (
  const [name, use] of Object.entries({
    "a key reader": "tty.readKeys({ alternateScreen: true }).next()",
    "a mode": "tty.rawMode(0, { alternateScreen: true })",
  })
) {
  for (
    const [ending, code] of Object.entries({
      "the program's exit": "Deno.exit()",
      "the Worker's end": "worker.terminate(); forever()",
    })
  ) {
    test(`${name} in a Worker is restored after ${ending}`, {
      needs: ["a real libc"],
    }, async () => {
      const inWorker = script(
        `${use}; postMessage(0); setInterval(() => {}, 1e6)`,
      );
      await using child = await supervise(
        `const worker = new Worker("file://${inWorker}", { type: "module" });
        await new Promise((resolve) => worker.onmessage = resolve);
        const wasCanonical = tty.tcgetattr(0).get("ICANON");
        ready(); console.log("canonical", wasCanonical); ${code}`,
        ["-A"],
      );
      await child.expect(/canonical false[^]*\[\?1049l/);
      await eventually(() =>
        !child.isRaw() && tcgetattr(child.terminal).get("ECHO")
      );
    });
  }
}

test("a device keeps its mode while Node's handler deals with a rejection", async () => {
  const printed = await printedBy(`
    const { slave } = pty.openPty();
    tty.rawMode(slave);
    process.on("unhandledRejection", () => console.log(tty.tcgetattr(slave).get("ICANON")));
    Promise.reject(1);`);
  assertEquals(printed, "false\n");
});
