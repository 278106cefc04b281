// How to test a full-screen program by what it shows. Here it is vim.
//
//   deno test --allow-ffi examples/screen_test.ts
import { assertEquals } from "@std/assert";
import { spawnScreen } from "../src/screen/mod.ts";

const lookUp = spawnScreen("sh", { args: ["-c", "command -v vim"] });
const ignore = !(await lookUp.status).success;
lookUp.close();

Deno.test("vim numbers the lines that are typed", { ignore }, async () => {
  await using vim = spawnScreen("vim", { args: ["--clean", "-n"] });
  await vim.waitFor("Vi IMproved");
  await vim.type("ione\ntwo");
  await vim.press("Escape");
  await vim.type(":set number\n");
  const { lines } = await vim.waitFor("  2 two");
  assertEquals(lines.slice(0, 3), ["  1 one", "  2 two", "~"]);
});
