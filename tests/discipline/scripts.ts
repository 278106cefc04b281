// Scripts for a terminal, and two players whose transcripts must be equal.
//
// A script is a list of [letter, number, bytes]:
//   N eager   a new terminal; if eager, all input is read after every byte
//   S when    settings        T   typing      W   the program writes
//   R max     one read        F   tcflush     X   tcflow

import { LineDiscipline } from "../../src/discipline/mod.ts";
import { compile, output, repoPath, run } from "../support/programs.ts";

const QUEUES = ["input", "output", "both"];
const ACTIONS = ["stopOutput", "startOutput", "stopInput", "startInput"];

const scratch = new Uint8Array(65536);

function readInto(tty, max) {
  const count = tty.tryReadInto(scratch.subarray(0, max));
  return count === null ? null : scratch.subarray(0, count);
}

export function playOnOurs(script) {
  let tty, eager, line, signals;
  let reads = 0;
  const read = (max) => {
    // The two ways to read take turns.
    const bytes = reads++ % 2 === 0 ? tty.tryRead(max) : readInto(tty, max);
    if (bytes !== null) line += ` read=${bytes.toHex()}`;
    return bytes?.length;
  };
  const report = () => {
    while (eager && read(4096) > 0);
    const bytes = tty.takeOutput();
    if (bytes.length > 0) line += ` output=${bytes.toHex()}`;
    line += signals.splice(0).map((name) => ` ${name}`).join("");
  };
  return script.map(([letter, number, value]) => {
    line = "";
    if (letter === "N") {
      [eager, signals] = [number, []];
      tty = new LineDiscipline(undefined, {
        onSignal: (name) => signals.push(name),
      });
    }
    if (letter === "S") tty.configure(value, number);
    if (letter === "W") line += ` wrote=${tty.write(value)}`;
    if (letter === "R") read(number);
    if (letter === "F") tty.flush(QUEUES[number]);
    if (letter === "X") tty.flow(ACTIONS[number]);
    for (const byte of letter === "T" ? value : []) {
      tty.receive(Uint8Array.of(byte));
      report();
    }
    report();
    return line;
  });
}

let built;
const oracle = () =>
  built ??= compile(repoPath("tests/discipline/kernel_oracle.c"));

const encode = ([letter, number, value = new Uint8Array(0)]) =>
  `${letter} ${number} ${(value.toBytes?.() ?? value).toHex()}\n`;

export async function playOnKernel(scripts) {
  const input = scripts.flat().map(encode).join("");
  const lines = (await output(await oracle(), [], { input })).split("\n");
  let at = 0;
  return scripts.map(({ length }) => lines.slice(at, at += length));
}

/** Many kernels keep TIOCSTI, which scripts that are not eager need, for root. */
export async function canInject() {
  return (await run(await oracle(), [], { input: "N 0 \nT 0 61\n" })).code ===
    0;
}

export function describe(script, upTo) {
  return script.slice(0, upTo + 1).map(([letter, number, value]) =>
    `${letter} ${number} ${
      value instanceof Uint8Array ? value.toHex() : value ?? ""
    }`
  ).join("\n");
}
