// xterm.js on a WebSocket. shell.ts describes the messages.
import { useLibcWidths } from "./widths.js";

const MOST_AHEAD = 64 << 10;

const screen = new globalThis.Terminal({ allowProposedApi: true });
const fitter = new globalThis.FitAddon.FitAddon();
screen.loadAddon(fitter);
useLibcWidths(screen);
screen.open(document.querySelector("#screen"));
screen.focus();
fitter.fit();

const query = new URLSearchParams(location.search);
query.set("rows", screen.rows);
query.set("columns", screen.cols);
const socket = new WebSocket(`ws://${location.host}/shell?${query}`);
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

// Tab is the shell's. A terminal sends this key as a plain Enter, so no program misses it.
screen.attachCustomKeyEventHandler((event) => {
  if (!(event.ctrlKey && event.shiftKey && event.key === "Enter")) return true;
  event.preventDefault();
  document.querySelector("#keys button").focus();
  return false;
});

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

function explain(text) {
  document.querySelector("#reason").textContent = text;
}

socket.onclose = () => {
  // Tab now leads to the button. If that took the focus, a late Enter would wipe the screen.
  screen.attachCustomKeyEventHandler(({ key }) => key !== "Tab");
  document.body.classList.add("ended");
  document.querySelector("#keys").hidden = true;
  document.querySelector("#ended").hidden = false;
  explain(reason);
};

/** Asks first, as a reload that fails puts an error page in place of the screen. */
async function startNewShell() {
  const response = await fetch(location.href, { method: "HEAD" }).catch(() =>
    null
  );
  if (response === null) {
    explain(
      "The server has stopped. Start it again, and open the address that it prints.",
    );
  } else if (response.ok) {
    location.reload();
  } else {
    explain("The server has a new address. Open the one that it printed.");
  }
}

document.querySelector("#ended button").onclick = startNewShell;
