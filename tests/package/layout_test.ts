import { assert, assertEquals } from "@std/assert";
import {
  DENO,
  denoRun,
  output,
  repoPath,
  script,
} from "../support/programs.ts";
import { test } from "../support/test.ts";
import { ENTRIES, importsOf, reachableFrom, SOURCES } from "./graph.ts";

/** What each part may import, besides itself. */
const BELOW = {
  ffi: [],
  termios: ["ffi"],
  io: ["ffi", "termios"],
  discipline: ["ffi", "termios"],
  modes: ["ffi", "termios", "io"],
  pty: ["ffi", "termios", "io"],
  serial: ["ffi", "termios", "io"],
  keys: ["ffi", "termios", "io", "modes"],
  stty: ["ffi", "termios", "io"],
};
const partOf = (file) => /^(?:src\/)?(\w+)\//.exec(file)?.[1];

test("imports point one way, and never leave the package", () => {
  for (const file of SOURCES.filter((file) => file !== "mod.ts")) {
    for (const target of importsOf(file)) {
      assert(
        SOURCES.includes(target) &&
          [partOf(file), ...BELOW[partOf(file)]].includes(partOf(target)),
        `${file} imports ${target}`,
      );
    }
  }
});

test("every source file is reached from an entry point", () => {
  const reached = new Set(
    ENTRIES.flatMap(([, file]) => [...reachableFrom(file)]),
  );
  assertEquals(SOURCES.filter((file) => !reached.has(file)), []);
});

test("the pure parts take nothing from ffi but its ABI tables", () => {
  for (
    const entry of [
      "src/discipline/mod.ts",
      "src/stty/mod.ts",
      "src/keys/decoder.ts",
      "src/termios/termios.ts",
      "src/termios/cf.ts",
    ]
  ) {
    assertEquals(
      [...reachableFrom(entry)].filter((file) =>
        /^ffi\/(?!abi\/)|^src\/(io|modes)/.test(file)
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
    const state = () => JSON.stringify([Object.keys(globalThis), Object.keys(Deno), Deno[Deno.internal].core.resources()]);
    const before = state();
    for (const name of ["addSignalListener", "dlopen"]) Deno[name] = () => console.log(name);
    EventTarget.prototype.addEventListener = (type) => console.log(type);
    const all = {};
    ${
    ENTRIES.map(([, file]) =>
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
