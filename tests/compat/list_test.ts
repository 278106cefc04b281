import { assertEquals } from "@std/assert";
import { dirname } from "node:path";
import {
  compile,
  printedBy,
  repoPath,
  specifier,
  tempPath,
} from "../support/programs.ts";
import { test } from "../support/test.ts";
import { FILES, LINKS, LISTED } from "./dongle.ts";

test("list gives the name in /dev/serial/by-id as pnpId", {
  needs: ["Linux", "a C compiler"],
}, async () => {
  const root = tempPath("machine");
  const place = (path) => {
    Deno.mkdirSync(dirname(`${root}/${path}`), { recursive: true });
    return `${root}/${path}`;
  };
  for (const [path, text] of Object.entries(FILES)) {
    Deno.writeTextFileSync(place(path), text);
  }
  for (const [path, target] of Object.entries(LINKS)) {
    Deno.symlinkSync(target, place(path));
  }
  const flags = ["-shared", "-fPIC", `-DROOT="${Deno.realPathSync(root)}"`];
  const shim = await compile(repoPath("tests/compat/rooted_shim.c"), flags);
  const printed = await printedBy(`
    import { binding } from ${specifier("src/compat/serialport.ts")};
    ffi.useLibrary(${JSON.stringify(shim)});
    console.log(JSON.stringify(await binding.list()));`);
  assertEquals(JSON.parse(printed), LISTED);
});
