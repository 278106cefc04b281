import { assertEquals } from "@std/assert";
import { printedBy, specifier } from "../support/programs.ts";
import { test } from "../support/test.ts";

const IMPORT = `
  import { signalListeners } from ${specifier("src/runtime/signals.ts")};
  import { takeSignal, trapSignals, wrapReadSync } from ${
  specifier("src/runtime/sync_signals.ts")
};`;

test("a trapped signal can be taken at once, and otherwise reaches Deno's listener", async () => {
  const printed = await printedBy(`${IMPORT}
    Deno.addSignalListener("SIGTERM", () => console.log("listener"));
    trapSignals(["SIGTERM"]);
    console.log(takeSignal());
    Deno.kill(Deno.pid, "SIGTERM");
    console.log(takeSignal(), takeSignal());
    await signalListeners.dispatched();
    trapSignals(["SIGTERM"]);
    Deno.kill(Deno.pid, "SIGTERM");
    await signalListeners.dispatched();`);
  assertEquals(printed, "undefined\nSIGTERM undefined\nlistener\n");
});

test("readSync can be wrapped and unwrapped", async () => {
  const printed = await printedBy(`${IMPORT}
    const { readSync } = Deno.stdin;
    const unwrap = wrapReadSync((size) => void console.log(size));
    console.log(Deno.stdin.readSync(new Uint8Array(7)));
    unwrap();
    console.log(Deno.stdin.readSync === readSync);`);
  assertEquals(printed, "7\nnull\ntrue\n");
});
