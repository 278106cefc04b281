// Headless Chromium, over its DevTools protocol.

import { tempPath } from "./programs.ts";

/** Reads a child's output until the pattern matches, and throws away what follows. */
export async function firstMatch(stream, pattern) {
  let seen = "";
  for await (const chunk of stream.values({ preventCancel: true })) {
    if (pattern.test(seen += new TextDecoder().decode(chunk))) break;
  }
  stream.pipeTo(new WritableStream()).catch(() => {});
  return pattern.exec(seen) ??
    Promise.reject(new Error(`No ${pattern} in: ${seen}`));
}

export async function openPage(url, width, height) {
  const browser = new Deno.Command("chromium", {
    args: [
      ...[
        "--headless",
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
      ...Deno.uid() === 0 ? ["--no-sandbox"] : [],
      `--user-data-dir=${tempPath("chromium")}`,
    ],
    stdout: "null",
    stderr: "piped",
  }).spawn();
  const socket = new WebSocket(
    (await firstMatch(browser.stderr, /(ws:\S+)\n/))[1],
  );
  await new Promise((resolve) => socket.onopen = resolve);
  const replies = [];
  socket.onmessage = ({ data }) =>
    replies[JSON.parse(data).id]?.(JSON.parse(data));
  let sessionId;
  const send = (method, params = {}) =>
    new Promise((resolve, reject) => {
      const id = replies.push(({ result, error }) =>
        error ? reject(new Error(error.message)) : resolve(result)
      ) - 1;
      socket.send(JSON.stringify({ id, sessionId, method, params }));
    });
  const { targetId } = await send("Target.createTarget", { url });
  ({ sessionId } = await send("Target.attachToTarget", {
    targetId,
    flatten: true,
  }));
  await send("Emulation.setDeviceMetricsOverride", {
    width,
    height,
    deviceScaleFactor: 1,
    mobile: false,
  });
  return {
    send,
    evaluate: async (expression) =>
      (await send("Runtime.evaluate", { expression })).result.value,
    async [Symbol.asyncDispose]() {
      sessionId = undefined;
      send("Browser.close").catch(() => {});
      await browser.status;
    },
  };
}
