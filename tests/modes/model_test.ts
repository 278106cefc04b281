// Every order of some modes and loans, against a model.
import { assertEquals } from "@std/assert";
import {
  enterMode,
  lendTerminal,
  noEchoMode,
  rawMode,
  tcgetattr,
} from "../../mod.ts";
import { keeper } from "../../src/modes/keeper.ts";
import { test } from "../support/test.ts";
import { userPty } from "../support/user_pty.ts";

/** Each name comes twice, for its start and its end. `m` is a mode and `l` a loan. */
function* orders(modes, loans, open = [], steps = []) {
  if (modes + loans + open.length === 0) yield steps;
  const starts = [];
  if (modes > 0) starts.push([`m${modes}`, modes - 1, loans]);
  if (loans > 0) starts.push([`l${loans}`, modes, loans - 1]);
  for (const [name, ...left] of starts) {
    yield* orders(...left, [...open, name], [...steps, name]);
  }
  for (const name of open) {
    yield* orders(modes, loans, open.filter((other) => other !== name), [
      ...steps,
      name,
    ]);
  }
}

function play(pty, steps, markOf) {
  const ends = new Map();
  for (const name of steps) {
    if (ends.has(name)) {
      ends.get(name)();
      ends.delete(name);
    } else if (name[0] === "l") {
      // As lendTerminal does, without its wait for signals.
      ends.set(name, keeper().lend().takeBack);
    } else {
      const change = (settings) => settings.set({ VKILL: markOf(name) });
      ends.set(name, enterMode(pty.slave, change, { signals: false }).restore);
    }
    // The newest of all that have not ended decides, and a loan gives the first settings.
    const newest = [...ends.keys()].at(-1);
    const expected = newest?.[0] === "m" ? markOf(newest) : 21;
    assertEquals(tcgetattr(pty.slave).get("VKILL"), expected, steps.join(" "));
  }
}

test(
  "in every order of three modes and two loans, the newest decides the settings",
  { seconds: 180 },
  () => {
    using pty = userPty();
    rawMode(pty.slave, { signals: false }).restore();
    // With the second, a mode may find its settings there already.
    const marks = [
      (name) => 100 + Number(name[1]),
      (name) => name === "m1" ? 101 : 102,
    ];
    let count = 0;
    for (const steps of orders(3, 2)) {
      for (const markOf of marks) {
        play(pty, steps, markOf);
      }
      count++;
    }
    assertEquals(count, 9450);
  },
);

test("modes that end during a loan leave the terminal as it first was", async () => {
  using pty = userPty();
  const before = tcgetattr(pty.slave);
  const [first, second] = [rawMode(pty.slave), rawMode(pty.slave)];
  await lendTerminal(() => {
    const third = noEchoMode(pty.slave);
    for (const mode of [second, third, first]) mode.restore();
  });
  assertEquals(tcgetattr(pty.slave).diff(before), []);
});
