import { assert, assertEquals } from "@std/assert";
import { globSync } from "node:fs";
import config from "../../deno.json" with { type: "json" };
import {
  DENO,
  denoRun,
  output,
  printedBy,
  repoPath,
  script,
  specifier,
  tempPath,
} from "../support/programs.ts";
import { test } from "../support/test.ts";
import { ENTRIES, importsOf, reachableFrom, SOURCES } from "./graph.ts";

/** A part imports only from itself and from the lines above its own. */
const ORDER = [
  ["ffi"],
  ["bytes", "check"],
  ["termios"],
  ["discipline", "decode"],
  ["runtime"],
  ["calls"],
  ["io"],
  ["input", "output", "process"],
  ["terminal"],
  ["modes"],
  ["relay"],
  ["pty", "serial"],
  ["keys"],
  ["stty"],
  ["mod"],
  ["screen"],
  ["compat"],
  ["register"],
];
/** What the real binding has and our interface lacks: libc's words, low latency on an open port, and udev's names. */
const BINDING_NEEDS = [
  // node-pty passes a line of any length on.
  "src/pty/master.ts",

  "src/calls/errors.ts",
  "src/serial/latency.ts",
  "src/serial/list.ts",
];
const EMULATOR = "npm:@xterm/headless@6.0.0";
const partOf = (file) => /^(?:src\/)?(\w+)/.exec(file)[1];
const rankOf = (file) => ORDER.findIndex((line) => line.includes(partOf(file)));

const codeOf = (file) =>
  Deno.readTextFileSync(repoPath(file)).replace(/\/\*\*[^]*?\*\/|\/\/ .*/g, "");
const filesWith = (pattern, files = SOURCES) =>
  files.filter((file) => pattern.test(codeOf(file)));

test("imports point one way, and never leave the package", () => {
  for (const file of SOURCES) {
    assert(rankOf(file) !== -1, `${file} has no place in the order`);
    for (const target of importsOf(file)) {
      if (partOf(file) === "compat") {
        const isPublic = ENTRIES.some(([, entry]) => entry === target);
        const isBindingsOwn = BINDING_NEEDS.includes(target);
        assert(
          isPublic || isBindingsOwn || target.startsWith("node:"),
          `${file} imports ${target}`,
        );
        continue;
      }
      if (file.endsWith("/module_hooks.ts") && target === "node:module") {
        continue;
      }
      if (file === "src/screen/xterm.ts" && target === EMULATOR) continue;
      const allowed = partOf(target) === partOf(file) ||
        rankOf(target) < rankOf(file);
      assert(SOURCES.includes(target) && allowed, `${file} imports ${target}`);
    }
  }
});

test("no files import each other in a circle, not even for types", () => {
  const circular = SOURCES.filter((file) =>
    importsOf(file).some((target) => reachableFrom(target).has(file))
  );
  assertEquals(circular, []);
});

test("src asks what a system does, and never for its name", () => {
  const asksName =
    /IS_[A-Z]+\b|Deno\.build\.os|\bHOST\b|\bos [!=]==|[!=]== (LINUX|DARWIN)\b|"(linux|darwin|\w+bsd)"/;
  const inSrc = SOURCES.filter((file) => file.startsWith("src/"));
  assertEquals(filesWith(asksName, inSrc), []);
});

test("Deno's insides are in runtime/, and each file there has its test", () => {
  const insides =
    /[Dd]eno\.internal|Reflect\.set\(Deno|defaultPrevented|setImmediate|getBuiltinModule|standalone/;
  assertEquals(
    filesWith(insides).filter((file) => partOf(file) !== "runtime"),
    [],
  );
  for (const file of SOURCES.filter((file) => partOf(file) === "runtime")) {
    Deno.statSync(repoPath(file.replace(/src(.*)\.ts/, "tests$1_test.ts")));
  }
});

test("the package names no npm dependency, which Deno would fetch before any task", () => {
  assertEquals(JSON.stringify(config.imports).includes("npm:"), false);
});

test("only ./screen loads a package, so `deno task keys` needs no network", () => {
  const files = [...ENTRIES.map(([, file]) => file), "examples/keys.ts"];
  const loading = files.filter((file) =>
    [...reachableFrom(file)].some((name) => /^(npm|jsr):/.test(name))
  );
  assertEquals(loading, ["src/screen/mod.ts"]);
});

// On Deno 2.8, `require` hangs if it has to compile more, as the npm recipe's first run does.
test("a stand-in loads fewer than 127 modules", async () => {
  for (const name of ["node_pty", "serialport"]) {
    const cache = tempPath(`${name}-cache`);
    const env = { DENO_DIR: cache };
    await output(DENO, ["run", "-A", repoPath(`src/compat/${name}.ts`)], {
      env,
    });
    const compiled = Array.from(globSync("gen/**/*.js", { cwd: cache }));
    assert(
      compiled.length > 50 && compiled.length < 127,
      `${name}: ${compiled.length}`,
    );
  }
});

test("no task needs JSR to start", () => {
  for (const command of Object.values(config.tasks)) {
    const [file] = command.match(/\S+\.ts/);
    const fromJsr = [...reachableFrom(file)].filter((name) =>
      name in config.imports
    );
    assertEquals(fromJsr, [], file);
  }
});

test("every source file is reached from an entry point", () => {
  const reached = new Set(
    ENTRIES.flatMap(([, file]) => [...reachableFrom(file)]),
  );
  assertEquals(SOURCES.filter((file) => !reached.has(file)), []);
});

test("the pure parts take nothing from ffi but its tables", () => {
  for (
    const entry of [
      "src/discipline/mod.ts",
      "src/stty/mod.ts",
      "src/decode/decoder.ts",
      "src/termios/termios.ts",
      "src/termios/cf.ts",
    ]
  ) {
    assertEquals(
      [...reachableFrom(entry)].filter((file) =>
        /^ffi\/(?!abi\/|traits)|^src\/(runtime|calls|io|modes)/.test(file)
      ),
      [],
      entry,
    );
  }
});

test("only ffi opens a library", () => {
  const opening = SOURCES.filter((file) =>
    /Deno\.(dlopen\(|UnsafePointer)/.test(Deno.readTextFileSync(repoPath(file)))
  );
  assertEquals(opening.filter((file) => partOf(file) !== "ffi"), []);
});

test("with no permission, importing changes nothing and the pure exports work", async () => {
  const main = script(`
    // Deno adds this one with the first npm package.
    const globals = () => Object.keys(globalThis).filter((name) => name !== "nodeBootstrap");
    const state = () => JSON.stringify([globals(), Object.keys(Deno), Deno[Deno.internal].core.resources()]);
    const before = state();
    for (const name of ["addSignalListener", "dlopen"]) Deno[name] = () => console.log(name);
    EventTarget.prototype.addEventListener = (type) => console.log(type);
    const all = {};
    ${
    ENTRIES.filter(([name]) => name !== "./register").map(([, file]) =>
      `Object.assign(all, await import(${
        JSON.stringify(`file://${repoPath(file)}`)
      }));`
    ).join("\n")
  }
    const line = new all.LineDiscipline(all.parseStty("-echo", all.Termios.sane()));
    line.receive(Uint8Array.of(97, 13));
    console.log(new all.KeyDecoder().push(line.tryRead()).map(({ key }) => key).join(), state() === before);`);
  assertEquals(await output(DENO, denoRun(main, [])), "a,Enter true\n");
});

test("with no Deno global, as in a browser, the entry points load and keys decode", async () => {
  const withoutNode = ENTRIES.filter(([, file]) =>
    rankOf(file) <= rankOf("mod.ts")
  );
  const printed = await printedBy(`
    delete globalThis.Deno;
    const all = {};
    for (const url of [${withoutNode.map(([, file]) => specifier(file))}]) {
      Object.assign(all, await import(url));
    }
    console.log(new all.KeyDecoder().push(Uint8Array.of(13))[0].key);`);
  assertEquals(printed, "Enter\n");
});
