import { assert, assertEquals, assertThrows } from "@std/assert";
import { ABIS, Termios } from "../../mod.ts";
import { explainStty, formatStty, parseStty } from "../../src/stty/mod.ts";
import { test } from "../support/test.ts";

const base = Termios.sane(ABIS.linux);

test("parseStty returns a new value", () => {
  const result = parseStty("raw -echo intr ^G 115200", base);
  assertEquals(
    ["ICANON", "ECHO", "VINTR", "ispeed"].map((name) => result.get(name)),
    [false, false, 7, 115200],
  );
  assertEquals(base.diff(Termios.sane(ABIS.linux)), []);
});

test("a control character in every notation", () => {
  const notations = {
    "^c": 3,
    "^C": 3,
    "^?": 127,
    "^-": null,
    "undef": null,
    "": null,
    "27": 27,
    "033": 27,
    "0x1b": 27,
    "q": 113,
    "5": 53,
    "^": 94,
    " ": 32,
  };
  for (const [text, code] of Object.entries(notations)) {
    assertEquals(parseStty(["quit", text], base).get("VQUIT"), code, text);
  }
});

test("text works as people paste it", () => {
  const expected = base.clone().set({ ECHO: false, VERASE: 8, VEOL: 32 });
  const saved = formatStty(expected, "save");
  for (
    const text of [
      "  -echo\terase   ^H eol 32\n",
      "\ufeff-echo erase ^H\r\neol\u00a0040\r\n",
      `stty -echo erase '^H' eol " "`,
      `\ufeff${saved}\r\n`,
      saved.toUpperCase(),
      [`${saved}\r`],
    ]
  ) assertEquals(parseStty(text, base).diff(expected), []);
});

test("a mistake is named, with the nearest word", () => {
  for (
    const [words, part] of [
      ["ehco", '"ehco": it is not a setting; the nearest is "echo"'],
      ["-icannon", 'the nearest is "-icanon"'],
      ["−echo", 'the nearest is "-echo"'],
      ["-cs8", 'the nearest is "cs8"'],
      ["8N1", 'write "cs8 -parenb -cstopb"'],
      ["9600,7,e,2", 'write "9600 cs7 parenb -parodd cstopb"'],
      [formatStty(base, "all"), '"stty -g"'],
      [formatStty(base), '"stty -g"'],
      ["intr = ^C; quit = ^\\;", '"stty -g"'],
      ["r\0a\0w\0", "UTF-16"],
      ["constructor", "not a setting"],
      ["intr", "a value must follow"],
      ["intr ab", '"ab" is not one ASCII character'],
      ["intr 256", '"256"'],
      ["min 08", "a number from 0 to 255"],
      ["ispeed fast", "a speed"],
      ["4294967296", "not a setting"],
      ["dsusp ^Y", "linux has no such setting"],
      ["rows 24", "acts on a device"],
      ["500:5:bf", "3 fields"],
      [formatStty(base, "save").replace(":3:", ":300:"), "field 5"],
    ]
  ) assertThrows(() => parseStty(words, base), RangeError, part);
  for (const far of ["baud", "xyz", "hardware", "q"]) {
    const { message } = assertThrows(() => parseStty(far, base), RangeError);
    assertEquals(message, `Cannot set "${far}": it is not a setting`);
  }
  assertThrows(() => parseStty([9600], base), TypeError);
  assertThrows(() => parseStty("raw"), TypeError, "not a Termios");
  assertThrows(() => formatStty(base, "short"), RangeError);
  assertThrows(() => formatStty(base, "all", { width: 0 }), RangeError);
});

for (const abi of Object.values(ABIS)) {
  test(`${abi.os}: any speeds survive the saved form, and every word that is listed parses`, () => {
    for (
      const words of [
        "74880",
        "ispeed 1200 ospeed 250000",
        "ospeed 300 ispeed 9600",
        "0",
        "raw -tabs lcase oddp",
      ]
    ) {
      const settings = parseStty(words, Termios.sane(abi));
      assertEquals(
        parseStty(formatStty(settings, "save"), new Termios(abi)).diff(
          settings,
        ),
        [],
      );
      const listed = formatStty(settings, "all").replace(/^.*\n/, "").replace(
        / =|;/g,
        "",
      );
      const unlisted = parseStty(listed, Termios.sane(abi)).diff(settings).map((
        { name },
      ) => name);
      assertEquals(unlisted.filter((name) => !name.endsWith("speed")), []);
    }
  });
}

test("split speeds are shown, and equal ones are joined", () => {
  assert(
    formatStty(parseStty("ispeed 38400 ospeed 1200", base)).startsWith(
      "ispeed 38400 baud; ospeed 1200 baud;",
    ),
  );
  assertEquals(
    parseStty("ispeed 9600 ospeed 9600", base).toBytes(),
    parseStty("9600", base).toBytes(),
  );
});

test("explainStty has a line for each setting that is not sane", () => {
  const sane = parseStty("sane", base);
  assertEquals(explainStty(sane), []);
  assertEquals(
    explainStty(
      parseStty("-onlcr tab3 intr undef erase ^H min 2 time 5", sane),
    ),
    [
      "intr undef: no key interrupts the program",
      "erase ^H: ^H erases a character",
      "min 2 time 5: with -icanon, a read waits for 2 bytes, or for a gap of 0.5 s after one",
      "-onlcr: new lines do not return to the left edge",
      "tab3: tabs print as spaces",
    ],
  );
  const reversed = sane.clone();
  for (const field of ["c_iflag", "c_oflag", "c_lflag"]) {
    reversed[field] = ~sane[field];
  }
  const changed = formatStty(reversed).split("\n").slice(2).join(" ").split(
    " ",
  );
  assertEquals(
    explainStty(reversed).map((line) => /^(\S+): (?!undefined)/.exec(line)[1]),
    changed,
  );
});

const FROM_A_MAC =
  "gfmt1:cflag=4b00:iflag=6b02:lflag=5c3:oflag=3:discard=f:dsusp=19:eof=4:eol=ff:eol2=ff:erase=7f:intr=7:" +
  "kill=15:lnext=16:min=10:quit=1c:reprint=12:start=11:status=14:stop=13:susp=1a:time=0:werase=17:ispeed=19200:ospeed=19200";

test("a gfmt1 string loads on every platform", () => {
  for (const abi of Object.values(ABIS)) {
    const settings = parseStty(
      `${FROM_A_MAC}\r\n`,
      parseStty("raw eol a", Termios.sane(abi)),
    );
    const names = [
      "ECHO",
      "ICANON",
      "ICRNL",
      "HUPCL",
      "CSIZE",
      "VINTR",
      "VEOL",
      "VMIN",
      "ispeed",
      "ospeed",
    ];
    assertEquals(names.map((name) => settings.get(name)), [
      false,
      true,
      true,
      true,
      "CS8",
      7,
      null,
      16,
      19200,
      19200,
    ]);
  }
  assertEquals(parseStty(FROM_A_MAC, Termios.sane(ABIS.darwin)).c_lflag, 0x5c3);
});

test("a damaged gfmt1 string is refused", () => {
  const damaged = [
    [FROM_A_MAC.slice(0, 77), "cut short"],
    [FROM_A_MAC.replace("intr=7", "intr=100"), "intr"],
    [FROM_A_MAC.replace("intr", "inter"), "inter"],
    [FROM_A_MAC.replace("ospeed=19200", "ospeed=1e3"), "ospeed"],
  ];
  for (const [text, part] of damaged) {
    assertThrows(() => parseStty(text, Termios.sane()), RangeError, part);
  }
});

test("no line is wider than the window", () => {
  for (let width = 24; width < 100; width++) {
    const lines = formatStty(Termios.sane(), "all", { width }).split("\n");
    assertEquals(lines.filter(({ length }) => length > width), []);
  }
});

test("a rate may have a sign, zeros in front and a fraction", () => {
  const rates = ["+300", "0600", "1200.", "4800.5", "9599.5"].map((word) =>
    parseStty(word, Termios.sane()).get("ospeed")
  );
  assertEquals(rates, [300, 600, 1200, 4800, 9600]);
});
