import { Termios } from "../../mod.ts";
import { latin1, seededRandom, utf8 } from "../support/bytes.ts";

/** How often, in percent, each flag is on. A pty does not act on IXOFF, so that has its own test. */
const ODDS = {
  ...{
    ICANON: 80,
    ECHO: 85,
    ISIG: 70,
    IEXTEN: 80,
    OPOST: 80,
    IXON: 60,
    ICRNL: 70,
  },
  ...{ ECHOE: 75, ECHOK: 75, ECHOKE: 75, ECHOCTL: 65, ECHONL: 30, ECHOPRT: 20 },
  ...{
    IUTF8: 55,
    ISTRIP: 10,
    INLCR: 20,
    IGNCR: 12,
    IUCLC: 15,
    IXANY: 30,
    PARMRK: 15,
  },
  ...{
    OLCUC: 15,
    ONLCR: 65,
    OCRNL: 25,
    ONOCR: 25,
    ONLRET: 25,
    NOFLSH: 35,
    EXTPROC: 4,
  },
  ...{
    IMAXBEL: 30,
    IGNBRK: 20,
    BRKINT: 20,
    IGNPAR: 20,
    INPCK: 20,
    OFILL: 10,
    OFDEL: 10,
  },
  ...{ XCASE: 10, TOSTOP: 10, FLUSHO: 10, PENDIN: 10 },
};
const KEYS = [
  ...["VINTR", "VQUIT", "VERASE", "VKILL", "VEOF", "VEOL", "VEOL2", "VSWTC"],
  ...["VSTART", "VSTOP", "VSUSP", "VREPRINT", "VDISCARD", "VWERASE", "VLNEXT"],
];
const ODD_BYTES = latin1(
  "\0\x01\x03\x04\b\t\n\r\x11\x13\x15\x17\x1b #@aZ\x7f\x80\x9f\xa9\xc3\xd7\xdf\xf7\xff",
);
const WORDS = [
  "a",
  "ls",
  "Hello",
  "x_1",
  " ",
  "  ",
  "-",
  "\t",
  "é",
  "жук",
  "€",
  "😀",
  "a.b",
].map(utf8);

function randomSettings(random, base, share) {
  const settings = base.clone();
  for (const [name, odds] of Object.entries(ODDS)) {
    if (random.chance(share)) settings.set({ [name]: random.chance(odds) });
  }
  for (const name of KEYS) {
    if (random.chance(share / 10)) {
      settings.set({
        [name]: random.chance(25) ? null : random.pick(ODD_BYTES),
      });
    }
  }
  if (!random.chance(share)) return settings;
  return settings.set({
    TABDLY: random.pick(["TAB0", "TAB0", "TAB1", "TAB3"]),
    NLDLY: random.pick(["NL0", "NL1"]),
    VMIN: random.pick([0, 1, 1, 3]),
    VTIME: random.pick([0, 0, 2]),
  });
}

function randomBytes(random, favourites) {
  const pieces = Array.from({ length: 1 + random.below(8) }, () => {
    const kind = random.below(100);
    if (kind < 45) return [...random.pick(WORDS)];
    if (kind < 83) return [random.pick(favourites)];
    return [kind < 95 ? random.pick(ODD_BYTES) : random.below(256)];
  });
  return Uint8Array.from(pieces.flat());
}

export function randomTyping(random, settings) {
  const keys = [...KEYS, "VERASE", "VERASE", "VERASE", "VWERASE", "VSTART"];
  const bytes = randomBytes(random, [
    0x0d,
    0x0d,
    0x0a,
    0x09,
    ...keys.map((name) => settings.get(name) ?? 0x78),
  ]);
  // Linux prints its whole stale echo buffer if a write follows an LNEXT that
  // closed an ECHOPRT erasure without ECHOCTL. One more byte prevents that.
  const mayBeLnext = [settings.get("VLNEXT"), 0x0a, 0x0d].some((key) =>
    ((key ^ bytes.at(-1)) & 0x5f) === 0
  );
  return mayBeLnext && !settings.get("ECHOCTL")
    ? Uint8Array.of(...bytes, 0x78)
    : bytes;
}

export const randomStart = (random) =>
  randomSettings(random, Termios.sane(), 100);

/**
 * Fills the queue to about its limit. Linux's echo buffer overruns when one key
 * echoes thousands of bytes, and its input queue when PARMRK doubles 0xff in a
 * full line, so the keys and flags that do so are left out.
 */
function longScript(random, eager) {
  const settings = randomStart(random).set({
    VKILL: null,
    VWERASE: null,
    VREPRINT: null,
    IUTF8: false,
    EXTPROC: false,
  });
  // TIOCSTI drops a START that finds no room, where typing does not.
  if (!eager) settings.set({ IXON: false });
  const typing = () =>
    randomTyping(random, settings).filter((byte) => byte !== 0xff);
  return [
    ["N", eager],
    ["S", 0, settings],
    ["T", 0, typing()],
    ["T", 0, new Uint8Array(4070 + random.below(40)).fill(0x6d)],
    ...[0, 1, 2].flatMap(
      () => [["T", 0, typing()], [
        "R",
        random.pick([1, 100, 4095, 4096, 8192]),
      ]],
    ),
    ["T", 0, latin1("\x11\n")],
    ["R", 8192],
    ["R", 8192],
  ];
}

export function randomScript(seed, mayInject) {
  const random = seededRandom(seed);
  const eager = Number(random.chance(35) || !mayInject);
  if (random.chance(1)) return longScript(random, eager);
  let settings = randomStart(random);
  const script = [["N", eager], ["S", 0, settings]];
  for (let steps = 5 + random.below(30); steps > 0; steps--) {
    const kind = random.below(100);
    if (kind < 55) script.push(["T", 0, randomTyping(random, settings)]);
    else if (kind < 70) {
      script.push(["W", 0, randomBytes(random, latin1("\n\r\t\b"))]);
    } else if (kind < 85) script.push(["R", random.pick([1, 2, 3, 7, 4096])]);
    else if (kind < 95) {
      settings = randomSettings(random, settings, random.pick([5, 20, 60]));
      if (random.chance(30)) settings.set({ ICANON: !settings.get("ICANON") });
      script.push(["S", random.pick([0, 0, 0, 1, 2]), settings]);
    } else if (kind < 97) script.push(["F", random.below(3)]);
    else script.push(["X", random.pick([0, 1, 1, 1, 2, 3])]);
  }
  return [...script, ["R", 4096], ["R", 4096], ["R", 4096]];
}
