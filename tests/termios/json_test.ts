import { assertEquals, assertThrows } from "@std/assert";
import { ABIS, Termios } from "../../mod.ts";
import { parseStty } from "../../src/stty/mod.ts";
import { repoPath } from "../support/programs.ts";
import { test } from "../support/test.ts";

// Users hold files like these. Add to them, and never change one.
const stored = (name) =>
  Deno.readTextFileSync(repoPath(`tests/fixtures/stored/${name}`));

for (const abi of Object.values(ABIS)) {
  const expected = Termios.sane(abi).set({
    ECHO: false,
    CSIZE: "CS7",
    VINTR: "^G",
    VEOF: null,
    VMIN: 4,
    ospeed: 250000,
    ispeed: 1200,
  });
  expected.c_oflag |= 1 << 24;

  test(`${abi.os}: JSON version 1 and the saved stty string open whole`, () => {
    assertEquals(
      Termios.fromJSON(stored(`v1-${abi.os}.json`)).diff(expected),
      [],
    );
    assertEquals(
      parseStty(stored(`v1-${abi.os}.stty`), new Termios(abi)).diff(expected),
      [],
    );
  });
}

test("JSON converts between platforms by name", () => {
  const mac = Termios.fromJSON(stored("v1-linux.json"), ABIS.darwin);
  assertEquals(
    [
      mac.abi.os,
      ...["ICANON", "ECHO", "VINTR", "VEOF", "VSTATUS", "ospeed"].map((name) =>
        mac.get(name)
      ),
    ],
    ["darwin", true, false, 7, null, null, 250000],
  );
});

test("JSON text may have a byte-order mark, CRLF and its keys in any order", () => {
  const json = JSON.parse(stored("v1-freebsd.json"));
  const settings = Object.fromEntries(Object.entries(json.settings).reverse());
  const saved = `\ufeff${
    JSON.stringify({ ...json, settings }, null, 2).replaceAll("\n", "\r\n")
  }\r\n`;
  assertEquals(Termios.fromJSON(saved).toJSON(), json);
});

test("JSON that cannot be read says why", () => {
  const good = Termios.sane(ABIS.linux).toJSON();
  for (
    const [bad, part] of [
      ["{", "not JSON"],
      [[], "an array"],
      [{ ...good, version: 2 }, "version is 2"],
      [{ ...good, platform: "plan9" }, "plan9"],
      [{ ...good, settings: { ECHOO: true } }, "ECHOO"],
      [{ ...good, settings: { VMIN: 300 } }, "300"],
      [{ ...good, unnamed: { c_lflag: "0x100000000" } }, "does not fit"],
    ]
  ) assertThrows(() => Termios.fromJSON(bad), Error, part);
});
