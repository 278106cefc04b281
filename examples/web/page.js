// xterm.js on one side of a LineDiscipline, and a toy program on the other.

import { LineDiscipline, Termios } from "../../src/discipline/mod.ts";
import { formatStty } from "../../src/stty/mod.ts";

const FLAGS = {
  Input: "ICRNL INLCR IGNCR ISTRIP IUCLC IUTF8 IXON IXANY",
  Output: "OPOST ONLCR OCRNL ONOCR ONLRET OLCUC",
  Local:
    "ICANON ISIG IEXTEN NOFLSH ECHO ECHOE ECHOK ECHOKE ECHOCTL ECHOPRT ECHONL",
};

const encoder = new TextEncoder();
const screen = new globalThis.Terminal({ cols: 80, rows: 12 });
screen.open(document.querySelector("#screen"));
screen.focus();

const tty = new LineDiscipline(Termios.sane().set({ IUTF8: true }), {
  onSignal: (signal) => print(`\ngot ${signal}\n> `),
});
const { terminal, program } = tty.streams();
const keys = terminal.writable.getWriter();
screen.onData((text) => keys.write(encoder.encode(text)));
terminal.readable.pipeTo(
  new WritableStream({
    write: (bytes) => new Promise((done) => screen.write(bytes, done)),
  }),
);

const output = program.writable.getWriter();
const print = (text) => output.write(encoder.encode(text));

function showSettings() {
  document.querySelector("#stty").textContent = `$ stty\n${
    formatStty(tty.settings)
  }`;
}

for (const [title, names] of Object.entries(FLAGS)) {
  const group = document.querySelector("#flags").appendChild(
    document.createElement("fieldset"),
  );
  group.appendChild(document.createElement("legend")).append(title);
  for (const name of names.split(" ")) {
    const box = Object.assign(document.createElement("input"), {
      type: "checkbox",
      name,
      checked: tty.settings.get(name),
    });
    box.onchange = () => {
      tty.configure(tty.settings.set({ [name]: box.checked }));
      showSettings();
      screen.focus();
    };
    group.appendChild(document.createElement("label")).append(box, name);
  }
}
showSettings();

print(
  "This program shows what each read returns. Try Ctrl-W, Ctrl-U, Ctrl-C, Ctrl-D.\n> ",
);
for (const decoder = new TextDecoder();;) {
  const bytes = await tty.read();
  await print(
    `read ${
      bytes.length === 0 ? "end of file" : JSON.stringify(decoder.decode(bytes))
    }\n> `,
  );
}
