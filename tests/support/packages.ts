// The suite's JSR packages, or our own adapters where JSR cannot be reached.

import { fileURLToPath } from "node:url";
import config from "../../deno.json" with { type: "json" };

export const ROOT = fileURLToPath(new URL("../../", import.meta.url));

const ADAPTERS = {
  "@std/assert": import.meta.resolve("./adapters/assert.ts"),
  "@std/testing/time": import.meta.resolve("./adapters/time.ts"),
  "@denosaurs/plug": import.meta.resolve("./adapters/plug.ts"),
};

async function jsrAnswers() {
  const { imports } = config;
  const { success } = await new Deno.Command(Deno.execPath(), {
    args: [
      "cache",
      "--no-config",
      imports["@std/assert"],
      `${imports["@std/testing"]}/time`,
      imports["@denosaurs/plug"],
    ],
    signal: AbortSignal.timeout(30_000),
  }).output();
  return success;
}

/** What to add to a `deno` command that runs tests. TERMIOS_TEST_IMPORT_MAP overrides the choice. */
export async function importMapArguments() {
  let map = Deno.env.get("TERMIOS_TEST_IMPORT_MAP");
  if (map === undefined) {
    if (await jsrAnswers()) return [];
    console.log(
      "JSR does not answer: using tests/support/adapters in place of its packages.",
    );
    const imports = { ...config.imports, ...ADAPTERS };
    map = `data:application/json,${
      encodeURIComponent(JSON.stringify({ imports }))
    }`;
    // For the tests that start Deno themselves.
    Deno.env.set("TERMIOS_TEST_IMPORT_MAP", map);
  }
  return [`--import-map=${map}`];
}
