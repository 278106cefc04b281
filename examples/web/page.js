// xterm.js on one side of a LineDiscipline, and a toy program on the other.

import { LineDiscipline } from "../../src/discipline/mod.ts";
import { formatStty } from "../../src/stty/mod.ts";
import { useLibcWidths } from "../../src/screen/widths.ts";
import { CONTROL_KEYS, FLAGS } from "./flags.js";

const PROMPT = "line> ";
const MOST_LOGGED = 200;

function add(parent, tag, properties = {}) {
  const element = Object.assign(document.createElement(tag), properties);
  return parent.appendChild(element);
}

const screen = new globalThis.Terminal({
  cols: 60,
  rows: 12,
  allowProposedApi: true,
});
useLibcWidths(screen);
screen.open(document.querySelector("#screen"));
// Otherwise the keyboard could never leave the terminal.
screen.attachCustomKeyEventHandler(({ key }) => key !== "Tab");
screen.focus();

/** Beside the terminal, where no flag can change it. */
function log(text, bytes = []) {
  const list = document.querySelector("#log");
  const item = add(list, "li", { textContent: text });
  const hex = Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0"));
  add(item, "span", { textContent: hex.join(" ") });
  if (list.children.length > MOST_LOGGED) list.firstChild.remove();
  list.scrollTop = list.scrollHeight;
}

const tty = new LineDiscipline(undefined, {
  onSignal(signal) {
    log(`signal ${signal}`);
    print(`\n${PROMPT}`);
  },
});

const encoder = new TextEncoder();
const { terminal, program } = tty.streams();
const keys = terminal.writable.getWriter();
const output = program.writable.getWriter();
const type = (text) => keys.write(encoder.encode(text));
const print = (text) => output.write(encoder.encode(text));
screen.onData(type);
terminal.readable.pipeTo(
  new WritableStream({
    write: (bytes) => new Promise((done) => screen.write(bytes, done)),
  }),
);

/** After a click, typing goes on. Whoever came by the keyboard stays where they are. */
function returnToScreen(event) {
  if (event.detail > 0) setTimeout(() => screen.focus());
}

for (const [key, job] of Object.entries(CONTROL_KEYS)) {
  add(document.querySelector("#keys"), "button", {
    textContent: `^${key} ${job}`,
    onclick: () => type(String.fromCharCode(key.charCodeAt(0) & 0x1f)),
  });
}
document.querySelector("#keys").onclick = returnToScreen;

function showSettings() {
  const report = formatStty(tty.settings);
  document.querySelector("#stty").textContent = `$ stty\n${report}`;
}

for (const [title, flags] of Object.entries(FLAGS)) {
  const group = add(document.querySelector("#flags"), "fieldset");
  add(group, "legend", { textContent: title });
  for (const [name, meaning] of Object.entries(flags)) {
    const label = add(group, "label", { onclick: returnToScreen });
    add(label, "input", {
      type: "checkbox",
      name,
      checked: tty.settings.get(name),
      onchange({ target }) {
        tty.configure(tty.settings.set({ [name]: target.checked }));
        showSettings();
      },
    });
    add(label, "code", { textContent: name });
    label.append(meaning);
  }
}
showSettings();

function quoted(bytes) {
  const text = JSON.stringify(new TextDecoder().decode(bytes));
  return text.replaceAll("\x7f", "\\u007f");
}

print(PROMPT);
for (;;) {
  const bytes = await tty.read();
  log(bytes.length === 0 ? "read end of file" : `read ${quoted(bytes)}`, bytes);
  if (bytes.at(-1) === 0x0a) print(PROMPT);
}
