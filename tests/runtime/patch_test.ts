import { assertEquals } from "@std/assert";
import { replaceMethod } from "../../src/runtime/patch.ts";
import { test } from "../support/test.ts";

test("a method of Deno's can be replaced, and comes back only from beneath ours", () => {
  const original = Deno.removeSignalListener;
  const [ours, theirs] = [() => {}, () => {}];
  const undoOurs = replaceMethod(Deno, "removeSignalListener", ours);
  const undoTheirs = replaceMethod(Deno, "removeSignalListener", theirs);
  undoOurs();
  const whileWrapped = Deno.removeSignalListener;
  undoTheirs();
  undoOurs();
  assertEquals(whileWrapped, theirs);
  assertEquals(Deno.removeSignalListener, original);
});
