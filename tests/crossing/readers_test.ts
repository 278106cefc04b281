// Every kind of reader, modes, loans and endings, started and ended at random and not
// awaited, in a real program. The model is the rule in docs/keys.md.

import { assert, assertEquals } from "@std/assert";
import { tcgetattr } from "../../mod.ts";
import { spawnPty } from "../../src/pty/mod.ts";
import { seededRandom, seeds } from "../support/bytes.ts";
import { DENO, denoRun, repoPath, tempPath } from "../support/programs.ts";
import { eventually } from "../support/session.ts";
import { test } from "../support/test.ts";
import { waitingFor } from "../support/waiting.ts";
import { connect } from "./link.ts";
import { REPORT, slowTerminal } from "./slow_terminal.ts";

const BYTE_READERS = ["read", "reads", "pipe", "stream", "node"];
const KEY_READERS = ["key", "loop", "prompt"];
const KINDS = [
  ...BYTE_READERS,
  ...KEY_READERS,
  "loop",
  "interact",
  "loan",
  "loan",
  "mode",
  "query",
  "query",
];
const ENDS_BY_ITSELF = ["key", "prompt", "read"];
const SCREEN = ["alternateScreen", "hideCursor"];
const FEATURES = [...SCREEN, "paste", "mouse", "focus", "kitty"];

const is = (...kinds) => ({ kind }) => kinds.includes(kind);

/** What has been started and not ended, oldest first. */
class Model {
  live = [];

  get notLent() {
    return this.live.slice(this.live.findLastIndex(is("loan")) + 1);
  }

  get holder() {
    const newest = this.live.findLast(({ kind }) => kind !== "mode");
    const holder = this.notLent.find(is("prompt")) ?? newest;
    // These share a Terminal, and so queue.
    return holder?.kind === "read" ? this.live.find(is("read")) : holder;
  }

  allows(kind) {
    if (kind === "node") return !this.live.some(is("node"));
    // Which of the two has the terminal after that loan depends on their timing.
    if (kind === "interact") {
      return this.live.filter(is("prompt")).length ===
        this.notLent.filter(is("prompt")).length;
    }
    return true;
  }

  remove(entry) {
    this.live = this.live.filter((other) => other !== entry);
  }
}

class Round {
  model = new Model();
  log = [];
  #count = 0;
  #texts = new Map();
  #errors = [];
  #batches = { sent: 0, ran: 0 };
  /** The readers of bytes that run inside a loop with reports, and so get those too. */
  #getReports = new Set();
  #mayBeLent = false;
  #readsAsInk;

  constructor(random, child, terminal, link) {
    Object.assign(this, { random, child, terminal, link });
    this.#readsAsInk = random.chance(50);
    this.original = tcgetattr(child);
    this.listening = this.#listen();
  }

  async #listen() {
    try {
      for await (const { id, text, error, ran } of this.link.messages) {
        if (ran) this.#batches.ran++;
        else if (error) this.#errors.push(`${id}: ${error}`);
        else this.#texts.set(id, (this.#texts.get(id) ?? "") + text);
      }
    } catch {
      // The program has ended with messages unread.
    }
  }

  #textOf(id) {
    const text = this.#texts.get(id) ?? "";
    if (!this.#getReports.has(id)) return text;
    // deno-lint-ignore no-control-regex
    const whole = text.replace(/\x1b(\[(<[\d;]*)?)?$/, "");
    return whole.replaceAll(REPORT.mouse, "").replaceAll(REPORT.focus, "");
  }

  #expected = new Map();

  /** Fails at once if any reader has got what was not its own. */
  async #until(condition, describe) {
    using _wait = waitingFor(() =>
      `${describe()} after\n${this.log.join("\n")}`
    );
    await eventually(() => {
      assert(this.child.fd !== -1, "The watchdog has closed the pty");
      assertEquals(this.#errors, []);
      for (const id of this.#texts.keys()) {
        const [text, expected = ""] = [
          this.#textOf(id),
          this.#expected.get(id),
        ];
        assert(expected.startsWith(text), `${id} got ${JSON.stringify(text)}`);
      }
      return condition();
    });
  }

  send(...commands) {
    this.log.push(...commands.map((command) => JSON.stringify(command)));
    this.link.send(commands);
    this.#batches.sent++;
  }

  run(...commands) {
    this.send(...commands);
    return this.#until(
      () => this.#batches.ran === this.#batches.sent,
      () => "No answer",
    );
  }

  #start(kind) {
    const { chance, pick } = this.random;
    const { model } = this;
    const names = kind === "loop" ? FEATURES : SCREEN;
    const options = Object.fromEntries(names.map((name) => [name, chance(40)]));
    if (kind === "mode") {
      // A mode that outlives a loan would keep line editing or echo on above a prompt.
      const others = this.#mayBeLent ? [] : ["noEcho", "same"];
      options.name = pick(["raw", "cbreak", ...others]);
    }
    const entry = { id: `${kind}${this.#count++}`, kind, gently: chance(50) };
    // On Deno a "readable" listener is never called once stdin has been paused.
    if (kind === "node") entry.gently = this.#readsAsInk;
    if (kind === "loop" || kind === "mode") entry.options = options;
    const isReported = model.live.some(({ options }) =>
      options?.mouse || options?.focus || options?.kitty
    );
    // A read that cuts a report would leave its end to the next reader, as keys.
    if (kind === "reads") entry.size = isReported ? 4096 : 3;
    if (kind !== "query") model.live.push(entry);
    if (isReported && BYTE_READERS.includes(kind)) {
      const readers = kind === "read" ? model.live.filter(is("read")) : [entry];
      for (const { id } of readers) this.#getReports.add(id);
    }
    this.#mayBeLent ||= kind === "loan" || kind === "interact";
    const start = { do: "start", ...entry };
    return kind === "query" && chance(30)
      ? [start, { do: "end", id: entry.id }]
      : [start];
  }

  /** Some commands that run with no wait between them. */
  randomBatch() {
    const { below, chance, pick } = this.random;
    const { model } = this;
    const commands = [];
    for (let left = 1 + below(4); left > 0; left--) {
      if (chance(20)) commands.push({ do: "pause", time: below(6) });
      if (below(7) < model.live.length) {
        const entry = chance(50) ? model.live.at(-1) : pick(model.live);
        model.remove(entry);
        commands.push({ do: "end", id: entry.id });
        // A listener that is replaced in the same tick is still the same reader.
        if (entry.kind === "node" && entry.gently) {
          commands.push({ do: "pause", time: 0 });
        }
        // A loop's return() takes effect a moment later, and until then reports come.
        if (entry.kind === "loop" && entry.gently) {
          commands.push({ do: "pause", time: 0 });
        }
        // A program that was killed takes keys until we hear of its end.
        if (entry.kind === "interact") {
          commands.push({ do: "await", id: entry.id });
        }
      } else {
        const kind = pick(KINDS);
        if (model.allows(kind)) commands.push(...this.#start(kind));
      }
    }
    return commands;
  }

  async settle() {
    await this.run({ do: "settle" });
    const { live, notLent } = this.model;
    this.#mayBeLent = live.some(is("loan", "interact"));
    if (notLent.some(is("interact"))) return;
    if (!notLent.some(is(...KEY_READERS, "mode"))) this.checkSettings();
    await this.checkFeatures(notLent);
  }

  checkSettings() {
    assertEquals(tcgetattr(this.child).diff(this.original), []);
  }

  async checkFeatures(entries) {
    const isWanted = (name) => entries.some(({ options }) => options?.[name]);
    const wrong = () =>
      FEATURES.filter((name) =>
        this.terminal.features()[name] !== isWanted(name)
      );
    await this.#until(() => wrong().length === 0, () => `Wrong ${wrong()}`);
  }

  async type() {
    const { holder } = this.model;
    // Keys that a query reads past reach only our own readers, and a secret needs echo off.
    const mustSettle = ["node", "loan", "prompt"].includes(holder?.kind);
    // Only a later answer shows that interact has stopped waiting for reports.
    if (mustSettle && this.model.live.some(is("interact"))) {
      this.send({ do: "start", id: `query${this.#count++}`, kind: "query" });
    }
    if (mustSettle || this.random.chance(50)) await this.settle();
    if (holder === undefined) return;
    const { id, kind } = holder;
    const texts = { key: "k", prompt: `secret${id}\n` };
    const text = texts[kind] ?? `to${this.#count++}\n`;
    const expected = (this.#expected.get(id) ?? "") + text;
    this.#expected.set(id, expected);
    this.log.push(`typed ${JSON.stringify(text)} for ${id}`);
    await this.child.write(text);
    if (kind === "loan") await this.run({ do: "borrow", id });
    await this.#until(
      () => this.#textOf(id) === expected,
      () => `No keys for ${id}`,
    );
    if (kind === "interact") {
      const shown = `\x1b[?2004l${text.trim()}`;
      await this.#until(
        () => this.terminal.seen.includes(shown),
        () => "No output",
      );
      if (this.random.chance(70)) return;
      await this.child.write(this.random.pick(["\x1d", "\x1b[93;5u"]));
    } else if (!ENDS_BY_ITSELF.includes(kind)) return;
    this.model.remove(holder);
    await this.run({ do: "await", id });
  }

  async end() {
    const ending = this.random.pick(["exit", "throw", "signal"]);
    this.send(...this.randomBatch(), { do: ending });
    await this.#until(
      () => this.terminal.seen.includes("ended."),
      () => "No end",
    );
    this.checkSettings();
    await this.checkFeatures([]);
    // An answer or a report that came too late would have been echoed as ^[.
    assertEquals(/secret|\^\[/.exec(this.terminal.seen)?.[0], undefined);
  }
}

async function playRound(seed) {
  const path = tempPath(`link-${seed}`);
  using listener = Deno.listen({ transport: "unix", path });
  const program = [
    DENO,
    ...denoRun(repoPath("tests/crossing/program.ts"), ["-A"]),
    path,
  ];
  const child = spawnPty("sh", {
    args: ["-c", '"$@"; echo ended.; exec sleep 60', "sh", ...program],
  });
  await using terminal = slowTerminal(child, seededRandom(~seed));
  const link = connect(await listener.accept());
  const round = new Round(seededRandom(seed), child, terminal, link);
  round.log.push(`seed ${seed}`);
  try {
    for (let step = 0; step < 30; step++) {
      await round.run(...round.randomBatch());
      await round.type();
    }
    await round.end();
  } catch (error) {
    error.message += `\nafter\n${round.log.join("\n")}`;
    throw error;
  } finally {
    child.close();
    await round.listening;
  }
}

for (const seed of seeds(20)) {
  test(
    `each key reaches the reader that the rule names, and the terminal comes back (seed ${seed})`,
    {
      needs: ["Linux", "the main run"],
    },
    () => playRound(seed),
  );
}
