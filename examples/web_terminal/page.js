// xterm.js on a WebSocket. shell.ts describes the messages.
const MOST_AHEAD = 64 << 10;

const screen = new globalThis.Terminal({ allowProposedApi: true });
const fitter = new globalThis.FitAddon.FitAddon();
screen.loadAddon(fitter);
// By itself xterm.js gives an emoji one cell, where the shell counts two.
screen.loadAddon(new globalThis.UnicodeGraphemesAddon.UnicodeGraphemesAddon());
screen.unicode.activeVersion = "15";
screen.open(document.querySelector("#screen"));
screen.focus();

const socket = new WebSocket(`ws://${location.host}/shell${location.search}`);
socket.binaryType = "arraybuffer";

const waiting = [];
let room = 0;

function sendInput() {
  while (waiting.length > 0 && room > 0) {
    const bytes = waiting.shift();
    const part = bytes.subarray(0, room);
    if (part.length < bytes.length) waiting.unshift(bytes.subarray(room));
    room -= part.length;
    socket.send(part);
  }
}

function type(bytes) {
  if (bytes.length > 0) waiting.push(bytes);
  sendInput();
}

function tell(message) {
  if (socket.readyState === WebSocket.OPEN) {
    socket.send(JSON.stringify(message));
  }
}

function resize() {
  fitter.fit();
  tell({ rows: screen.rows, columns: screen.cols });
}

screen.onData((text) => type(new TextEncoder().encode(text)));
screen.onBinary((text) =>
  type(Uint8Array.from(text, (byte) => byte.charCodeAt(0)))
);
addEventListener("resize", resize);
for (const button of document.querySelectorAll("#keys button")) {
  button.onclick = () => {
    type(Uint8Array.of(button.value.charCodeAt(0) & 0x1f));
    screen.focus();
  };
}

// Ctrl-W closes a tab, and a page cannot have that key. It can have the browser ask first.
addEventListener("beforeunload", (event) => {
  if (socket.readyState === WebSocket.OPEN) event.preventDefault();
});

let reason =
  "The connection was lost. If the server was started again, open the address that it printed.";

function receive({ done, ended }) {
  if (ended === undefined) {
    room += done;
    sendInput();
  } else {
    reason = ended;
    socket.close();
  }
}

socket.onopen = () => {
  resize();
  room = MOST_AHEAD;
  sendInput();
};
socket.onmessage = ({ data }) => {
  if (typeof data === "string") {
    receive(JSON.parse(data));
  } else {
    screen.write(new Uint8Array(data), () => tell({ done: data.byteLength }));
  }
};
socket.onclose = () => {
  document.body.classList.add("ended");
  document.querySelector("#keys").hidden = true;
  document.querySelector("#ended").hidden = false;
  document.querySelector("#reason").textContent = reason;
};
document.querySelector("#ended button").onclick = () => location.reload();
