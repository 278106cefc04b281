// Chromium, over its DevTools protocol.

import { firstMatch, tempPath } from "./programs.ts";
import { eventually } from "./session.ts";
import { waitingFor } from "./waiting.ts";

/** The protocol's bits for modifier keys. */
const [CTRL, SHIFT] = [2, 8];

/** Headless, unless it is given the variables of an X screen. */
export async function openBrowser(screenEnv = undefined) {
  const browser = new Deno.Command("chromium", {
    args: [
      ...screenEnv === undefined ? ["--headless"] : [
        "--no-startup-window",
        "--window-position=0,0",
        "--window-size=1000,760",
      ],
      ...[
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
      ],
      ...[
        "--disable-background-networking",
        "--disable-component-update",
        "--remote-debugging-port=0",
      ],
      // The sandbox fails as root, and on Ubuntu. Only our own pages are opened.
      "--no-sandbox",
      `--user-data-dir=${tempPath("chromium")}`,
    ],
    env: screenEnv,
    stdout: "null",
    stderr: "piped",
  }).spawn();
  const socket = new WebSocket(
    (await firstMatch(browser.stderr, /(ws:\S+)\n/))[1],
  );
  await new Promise((resolve) => socket.onopen = resolve);
  const replies = [];
  const events = new EventTarget();
  socket.onmessage = ({ data }) => {
    const message = JSON.parse(data);
    if (message.id !== undefined) replies[message.id](message);
    else {events.dispatchEvent(
        new CustomEvent(message.method, { detail: message.params }),
      );}
  };
  const send = (method, params = {}, sessionId = undefined) =>
    new Promise((resolve, reject) => {
      const id = replies.push(({ result, error }) =>
        error ? reject(new Error(error.message)) : resolve(result)
      ) - 1;
      socket.send(JSON.stringify({ id, sessionId, method, params }));
    });
  return {
    openPage: (url, width, height) => openPage(send, url, width, height),
    next: (method) =>
      new Promise((resolve) =>
        events.addEventListener(method, ({ detail }) => resolve(detail), {
          once: true,
        })
      ),
    async [Symbol.asyncDispose]() {
      send("Browser.close").catch(() => {});
      await browser.status;
    },
  };
}

async function openPage(sendToBrowser, url, width, height) {
  // In a window of its own, as a page that is hidden does not draw.
  const { targetId } = await sendToBrowser("Target.createTarget", {
    url: "about:blank",
    newWindow: true,
  });
  const { sessionId } = await sendToBrowser("Target.attachToTarget", {
    targetId,
    flatten: true,
  });
  const send = (method, params) => sendToBrowser(method, params, sessionId);
  const evaluate = async (expression) =>
    (await send("Runtime.evaluate", { expression, awaitPromise: true })).result
      .value;
  const resize = (width, height) =>
    send("Emulation.setDeviceMetricsOverride", {
      width,
      height,
      deviceScaleFactor: 1,
      mobile: false,
    });
  if (width !== undefined) await resize(width, height);
  await send("Page.enable");
  // This resolves once the page is in place. An `evaluate` before that may fail.
  await send("Page.navigate", { url });
  async function press(
    key,
    windowsVirtualKeyCode,
    text = undefined,
    modifiers = 0,
  ) {
    for (const type of ["keyDown", "keyUp"]) {
      await send("Input.dispatchKeyEvent", {
        type,
        key,
        windowsVirtualKeyCode,
        text,
        modifiers,
      });
    }
  }
  return {
    send,
    evaluate,
    resize,
    type: (text) => send("Input.insertText", { text }),
    enter: () => press("Enter", 13, "\r"),
    tab: () => press("Tab", 9),
    pressWithCtrlShift: (key, code) =>
      press(key, code, undefined, CTRL | SHIFT),
    /** Puts text on the browser's clipboard. */
    async copy(text) {
      await sendToBrowser("Browser.grantPermissions", {
        permissions: ["clipboardReadWrite", "clipboardSanitizedWrite"],
      });
      await evaluate(`navigator.clipboard.writeText(${JSON.stringify(text)})`);
    },
    /** Waits for a text or a pattern on the page, and returns the match. */
    async shows(wanted) {
      const pattern = typeof wanted === "string"
        ? new RegExp(RegExp.escape(wanted))
        : wanted;
      let seen = "";
      using _wait = waitingFor(() => `No ${wanted} on:\n${seen.slice(-600)}`);
      await eventually(async () => {
        seen = (await evaluate("document.body?.innerText") ?? "").replaceAll(
          "\u00a0",
          " ",
        );
        return pattern.test(seen);
      });
      return pattern.exec(seen);
    },
    /** Saves a picture for the manual, if TERMIOS_TEST_PICTURES names a folder. */
    async picture(name) {
      const { data } = await send("Page.captureScreenshot");
      const folder = Deno.env.get("TERMIOS_TEST_PICTURES");
      if (folder) {
        Deno.writeFileSync(
          `${folder}/${name}.png`,
          Uint8Array.fromBase64(data),
        );
      }
    },
    close: () => sendToBrowser("Target.closeTarget", { targetId }),
  };
}
