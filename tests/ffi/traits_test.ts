import { assert, assertEquals } from "@std/assert";
import { TRAIT_TABLE } from "../../ffi/traits.ts";
import { ABIS } from "../../mod.ts";
import { SOURCES } from "../package/graph.ts";
import { ABI_FIXTURES } from "../support/fixtures.ts";
import { repoPath } from "../support/programs.ts";
import { test } from "../support/test.ts";

test("each trait has a value for every system, a source and a use", () => {
  // Where one way serves every system, it is the checks of the kernel model that ask.
  const users = [...SOURCES, "tests/platforms/model_checks.ts"];
  const code = users.filter((file) => file !== "ffi/traits.ts")
    .map((file) => Deno.readTextFileSync(repoPath(file))).join("");
  for (const [name, row] of Object.entries(TRAIT_TABLE)) {
    assertEquals(Object.keys(row), [...Object.keys(ABIS), "source"], name);
    assert(code.includes(`.${name}`), `Nothing asks for ${name}`);
  }
});

test("the traits that a header shows agree with each system's headers", () => {
  const shownBy = {
    speedsInControlFlags: "CBAUD",
    spawnCanCloseAll: "POSIX_SPAWN_CLOEXEC_DEFAULT",
    hasRs485: "TIOCGRS485",
    hasLowLatencyFlag: "TIOCSSERIAL",
  };
  for (const { os, constants, target } of ABI_FIXTURES) {
    const all = Object.assign({}, ...Object.values(constants));
    for (const [trait, name] of Object.entries(shownBy)) {
      assertEquals(TRAIT_TABLE[trait][os], name in all, `${target} ${trait}`);
    }
  }
});
