// Part of `deno task test:terminals`: real keys in a browser's window, which
// unlike injected ones go through its shortcuts.

import { assertEquals } from "@std/assert";
import { startScreen } from "../keys/terminals/x11.ts";
import { openBrowser } from "../support/browser.ts";
import { install } from "../support/debian.ts";
import { eventually } from "../support/session.ts";
import { test } from "../support/test.ts";
import { startServer } from "./servers.ts";

await install("xvfb", "xdotool", "chromium");

const SLOW = { seconds: 120 };

/** Clicks with the real pointer. */
async function click(screen, page, selector) {
  const place = await page.evaluate(`{
    const box = document.querySelector(${
    JSON.stringify(selector)
  }).getBoundingClientRect();
    const top = screenY + outerHeight - innerHeight;
    [screenX + box.x + box.width / 2, top + box.y + box.height / 2].map(Math.round).join();
  }`);
  await screen.xdotool("mousemove", ...place.split(","), "click", 1);
}

const focusTerminal = (screen, page) =>
  eventually(async () => {
    await click(screen, page, "#screen");
    return await page.evaluate("document.hasFocus()");
  });

async function openWindow(screen, browser, url, firstText) {
  const page = await browser.openPage(url.href);
  await page.shows(firstText);
  await focusTerminal(screen, page);
  return page;
}

test(
  "the web terminal asks before Ctrl-W or a reload ends its shell, and has a button for the key",
  SLOW,
  async () => {
    await using server = await startServer("terminal");
    await using screen = await startScreen();
    await using browser = await openBrowser(screen.env);
    const page = await openWindow(screen, browser, server.url, "$");
    await screen.xdotool("type", "echo kept wrong");
    await page.shows("kept wrong");
    const closeTab = () => screen.xdotool("key", "ctrl+w");
    const reload = () => void page.send("Page.reload");
    for (const leave of [closeTab, reload]) {
      const asked = browser.next("Page.javascriptDialogOpening");
      await leave();
      assertEquals((await asked).type, "beforeunload");
      await page.send("Page.handleJavaScriptDialog", { accept: false });
    }
    await focusTerminal(screen, page);
    await click(screen, page, "button[value=W]");
    await page.shows(/echo kept\s*$/m);
    await screen.xdotool("type", "right\r");
    await page.shows(/^kept right/m);
  },
);

test(
  "the discipline's page works by the keyboard, and by its buttons",
  SLOW,
  async () => {
    await using server = await startServer("web");
    await using screen = await startScreen();
    await using browser = await openBrowser(screen.env);
    const page = await openWindow(screen, browser, server.url, "line>");
    const focused = () =>
      page.evaluate(
        "document.activeElement.name || document.activeElement.tagName",
      );
    await screen.xdotool("type", "one two");
    await page.shows("one two");
    await click(screen, page, "#keys button");
    await page.shows(/line> one\s*$/m);
    await eventually(async () => await focused() === "TEXTAREA");
    await screen.xdotool("key", "Return");
    await page.shows('read "one \\n"');
    const buttons = await page.evaluate(
      `document.querySelectorAll("button").length`,
    );
    await screen.xdotool("key", ...Array(buttons + 1).fill("Tab"));
    await screen.xdotool("key", "space");
    await page.shows("-icrnl");
    assertEquals(await focused(), "ICRNL");
  },
);
