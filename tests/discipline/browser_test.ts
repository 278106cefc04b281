import { assertEquals } from "@std/assert";
import { startServer } from "../examples/servers.ts";
import { openBrowser } from "../support/browser.ts";
import { test } from "../support/test.ts";

test("the web example edits lines in a browser, and its checkboxes act", {
  needs: ["Chromium"],
  seconds: 120,
}, async () => {
  await using server = await startServer("web");
  const url = server.url.href;
  assertEquals(
    (await fetch(`${url}deno.json`, { method: "HEAD" })).status,
    404,
  );
  await using browser = await openBrowser();
  const page = await browser.openPage(url, 1030, 760);
  const { shows, type, enter } = page;
  const toggle = (name) =>
    page.evaluate(`document.querySelector("[name=${name}]").click()`);

  await shows("line>");
  await type("hello wrold");
  await page.evaluate(`document.querySelector("#keys button").click()`);
  await type("мирр\x7f");
  await enter();
  await shows('read "hello мир\\n"');
  await type("never mind\x03");
  await shows("signal SIGINT");
  await toggle("ECHOPRT");
  await toggle("OLCUC");
  await type("paper tapf\x7fe");
  await enter();
  await shows(/PAPER TAPF\\F\/E[^]*read "paper tape\\n"/);
  await toggle("ICANON");
  await type("\x7f");
  await shows(/read "\\u007f"\s+7f/);
  await shows("-icanon echoprt");

  await page.picture("discipline");
});
