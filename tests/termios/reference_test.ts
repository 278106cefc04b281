// The comments that a user sees on hovering, held to the ABI tables.
import { assert, assertEquals } from "@std/assert";
import { ABIS, Termios } from "../../mod.ts";
import { parseStty } from "../../src/stty/mod.ts";
import { caretNotation } from "../../src/termios/settings.ts";
import { ENTRIES, SOURCES } from "../package/graph.ts";
import { repoPath } from "../support/programs.ts";
import { test } from "../support/test.ts";

const NAMES = {
  linux: "Linux",
  darwin: "macOS",
  freebsd: "FreeBSD",
  netbsd: "NetBSD",
  openbsd: "OpenBSD",
};
const read = (file) => Deno.readTextFileSync(repoPath(file));
const COMMENTED =
  /\/\*\*((?:(?!\*\/)[^])*)\*\/\nexport (?:const|(?:async )?function) (\w+)/g;
const commentsIn = (file) =>
  Array.from(
    read(file).matchAll(COMMENTED),
    ([, comment, name]) => [name, comment],
  );
const systemsIn = (text) =>
  Object.keys(NAMES).filter((os) => text.includes(NAMES[os]));

const comments = new Map(commentsIn("src/termios/constants.ts"));

function factsOf(name) {
  const lines = comments.get(name).replaceAll("\n *   ", " ");
  return Object.fromEntries(
    Array.from(
      lines.matchAll(/^ \* - ([\w ]+): (.*)/gm),
      (match) => match.slice(1),
    ),
  );
}

const CONSTANTS = ["iflag", "oflag", "cflag", "lflag", "cc"].flatMap(
  (group) => {
    const names = Object.values(ABIS).flatMap(({ constants }) =>
      Object.keys(constants[group])
    );
    return [...new Set(names)].filter((name) => !/NCCS|VDISABLE/.test(name))
      .map((name) => [name, group]);
  },
);

function onNewTerminal(abi, group, name) {
  const fresh = Termios.sane(abi);
  const constants = abi.constants[group];
  if (/MIN|TIME/.test(name)) return String(fresh.get(name));
  if (group === "cc") {
    return fresh.get(name) === null
      ? "no key"
      : `\`${caretNotation(fresh.get(name))}\``;
  }
  if (/DLY|CSIZE/.test(name)) return `\`${fresh.get(name)}\``;
  const mask = constants[
    name.replace(/^CS\d$/, "CSIZE").replace(
      /^(NL|CR|TAB|BS|VT|FF)\d$/,
      "$1DLY",
    )
  ];
  return (fresh[`c_${group}`] & mask) === (constants[name] | 0) ? "on" : "off";
}

test("each flag and special character names its field, its systems and its default", () => {
  assert(CONSTANTS.length > 110);
  for (const [name, group] of CONSTANTS) {
    const facts = factsOf(name);
    const systems = Object.keys(NAMES).filter((os) =>
      name in ABIS[os].constants[group]
    );
    assertEquals([/c_\w+/.exec(facts.Field)[0], systemsIn(facts.Systems)], [
      `c_${group}`,
      systems,
    ], name);
    assert(/^(yes|no)/.test(facts.POSIX), name);
    for (const os of /BAUD|IBSHIFT/.test(name) ? [] : systems) {
      const cases = facts["New terminal"].split("; ").map((part) =>
        part.split(" for ")
      );
      const [stated] = cases.find(([, where]) =>
        where === undefined || systemsIn(where).includes(os)
      );
      assertEquals(
        stated,
        onNewTerminal(ABIS[os], group, name),
        `${name} on ${os}`,
      );
    }
  }
});

test("each stty word in a comment changes that constant's field", () => {
  for (const [name, group] of CONSTANTS) {
    const { stty, Systems } = factsOf(name);
    if (stty === "none") continue;
    const words = /`(.*?)`/.exec(stty)[1].replace(/ (KEY|N)$/, " 77");
    const abi = ABIS[systemsIn(Systems)[0]];
    const value = abi.constants[group][name];
    const [fromOff, fromOn] = [0, 255].map((byte) =>
      parseStty(
        words,
        Termios.fromBytes(new Uint8Array(abi.termios.size).fill(byte), abi),
      )[`c_${group}`]
    );
    if (group === "cc") assertEquals(fromOff[value], 77, name);
    else if (value === 0 || /DLY|CSIZE/.test(name)) {
      assert(fromOn !== 0xffffffff, name);
    } else assertEquals((fromOff & value) >>> 0, value, name);
  }
});

test("each public function says what it throws, and shows a use", async () => {
  const documented = SOURCES.flatMap(commentsIn)
    .filter(([, comment]) => /@throws[^]*@example/.test(comment))
    .map(([name]) => name);
  // Importing ./register installs its hooks, and it exports nothing.
  const others = ["./ffi", "./register"];
  for (const [, file] of ENTRIES.filter(([name]) => !others.includes(name))) {
    for (const [name, value] of Object.entries(await import(repoPath(file)))) {
      if (typeof value !== "function" || /^[A-Z]/.test(name)) continue;
      assert(documented.includes(name), name);
    }
  }
});
