import { assertEquals } from "@std/assert";
import { SCRIPTS } from "../compat/loading_scripts.mjs";
import {
  DENO,
  denoRun,
  output,
  script,
  specifier,
  tempPath,
} from "../support/programs.ts";
import { test } from "../support/test.ts";

const REGISTER = `import ${specifier("src/register.ts")};`;
const PTY_PACKAGES = [
  "node-pty",
  "@lydell/node-pty",
  "@theia/node-pty",
  "@homebridge/node-pty-prebuilt-multiarch",
  "node-pty-prebuilt",
  "profoundjs-node-pty",
];

const printedWithNoFfi = (code) =>
  output(DENO, denoRun(script(code), ["--allow-read"]));

test("require and import get our modules, for each fork", async () => {
  const printed = await printedWithNoFfi(`${REGISTER}
    import { createRequire } from "node:module";
    import { spawn } from ${specifier("src/compat/node_pty.ts")};
    import { autoDetect } from ${specifier("src/compat/serialport.ts")};
    const require = createRequire(import.meta.url);
    async function forms(name) {
      const imported = await import(name);
      return [require(name), imported, imported.default];
    }
    for (const name of ${JSON.stringify(PTY_PACKAGES)}) {
      console.log((await forms(name)).every((form) => form.spawn === spawn));
    }
    const bindings = await forms("@serialport/bindings-cpp");
    console.log(bindings.every((form) => form.autoDetect === autoDetect));`);
  assertEquals(printed, "true\n".repeat(PTY_PACKAGES.length + 1));
});

test("other modules load as before", async () => {
  const files = {
    "typed.ts": "export default 1 as number;",
    "data.json": "2",
    "node_modules/node-pty-extras/package.json": '{ "main": "index.cjs" }',
    "node_modules/node-pty-extras/index.cjs": "module.exports = 3;",
  };
  Deno.mkdirSync(tempPath("node_modules/node-pty-extras"), { recursive: true });
  for (const [name, code] of Object.entries(files)) {
    Deno.writeTextFileSync(tempPath(name), code);
  }
  const printed = await printedWithNoFfi(`${REGISTER}
    import { createRequire } from "node:module";
    console.log(
      (await import("./typed.ts")).default,
      (await import("./data.json", { with: { type: "json" } })).default,
      createRequire(import.meta.url)("node-pty-extras"),
    );`);
  assertEquals(printed, "1 2 3\n");
});

for (const [index, [name, , answer]] of SCRIPTS.entries()) {
  test(name, async () => {
    const printed = await printedWithNoFfi(`${REGISTER}
      import { createRequire } from "node:module";
      import { SCRIPTS } from ${specifier("tests/compat/loading_scripts.mjs")};
      const [, run] = SCRIPTS[${index}];
      console.log(JSON.stringify(run(createRequire(import.meta.url))));`);
    assertEquals(JSON.parse(printed), answer);
  });
}
