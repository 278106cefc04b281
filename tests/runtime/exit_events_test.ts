import { assertEquals } from "@std/assert";
import { listenFirst } from "../../src/runtime/exit_events.ts";
import { DENO, denoRun, run, script, specifier } from "../support/programs.ts";
import { test } from "../support/test.ts";

test("a listener can be put before older ones, and removed", () => {
  const heard = [];
  addEventListener("probe", () => heard.push("older"), { capture: true });
  const stop = listenFirst("probe", () => heard.push("ours"));
  dispatchEvent(new Event("probe"));
  stop();
  dispatchEvent(new Event("probe"));
  assertEquals(heard, ["ours", "older", "older"]);
});

for (
  const [type, fault] of [
    ["error", "throw 1"],
    ["unhandledrejection", "Promise.reject(1)"],
  ]
) {
  test(`the verdict on an ${type} event comes after its last listener`, async () => {
    for (const handled of [true, false]) {
      const path = script(`
        import { afterErrorListeners } from ${
        specifier("src/runtime/exit_events.ts")
      };
        addEventListener("${type}", (event) => afterErrorListeners(event, console.log));
        addEventListener("${type}", (event) => { console.log("last"); if (${handled}) event.preventDefault() });
        setTimeout(() => { ${fault} });`);
      const { stdout, code } = await run(DENO, denoRun(path));
      assertEquals(
        [[...new Set(stdout.trim().split("\n"))], code === 0],
        [["last", String(handled)], handled],
      );
    }
  });
}
