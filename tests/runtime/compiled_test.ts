import { assertEquals } from "@std/assert";
import { isCompiled } from "../../src/runtime/compiled.ts";
import { test } from "../support/test.ts";

test("Deno says whether it is a compiled program", () => {
  assertEquals(isCompiled(), false);
});
