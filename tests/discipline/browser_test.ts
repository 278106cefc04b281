import { assertEquals } from "@std/assert";
import { startServer } from "../examples/servers.ts";
import { libcWidth, SAMPLES } from "../examples/widths.ts";
import { openBrowser } from "../support/browser.ts";
import { test } from "../support/test.ts";

const CHROMIUM = { needs: ["Chromium"], seconds: 120 };

const toggle = (page, name) =>
  page.evaluate(`document.querySelector("[name=${name}]").click()`);

test(
  "the web example edits lines in a browser, and its checkboxes act",
  CHROMIUM,
  async () => {
    await using server = await startServer("web");
    const url = server.url.href;
    assertEquals(
      (await fetch(`${url}deno.json`, { method: "HEAD" })).status,
      404,
    );
    await using browser = await openBrowser();
    const page = await browser.openPage(url, 1030, 760);
    const { shows, type, enter } = page;

    await shows("line>");
    await type("hello wrold");
    await page.evaluate(`document.querySelector("#keys button").click()`);
    await type("мирр\x7f");
    await enter();
    await shows('read "hello мир\\n"');
    await type("never mind\x03");
    await shows("signal SIGINT");
    await toggle(page, "ECHOPRT");
    await toggle(page, "OLCUC");
    await type("paper tapf\x7fe");
    await enter();
    await shows(/PAPER TAPF\\F\/E[^]*read "paper tape\\n"/);
    await toggle(page, "ICANON");
    await type("\x7f");
    await shows(/read "\\u007f"\s+7f/);
    await shows("-icanon echoprt");

    await page.picture("discipline");
  },
);

async function typeLine(page, line) {
  await page.type(line);
  await page.enter();
}

async function withPage(work) {
  await using server = await startServer("web");
  await using browser = await openBrowser();
  const page = await browser.openPage(server.url.href, 1030, 760);
  await page.shows("line>");
  await work(page);
}

test(
  "the list of reads keeps a run of spaces",
  CHROMIUM,
  () =>
    withPage(async (page) => {
      await typeLine(page, "  a   b");
      await page.shows("61 20 20 20 62");
      const shown = await page.evaluate(
        `document.querySelector("#log li").innerText`,
      );
      assertEquals(shown.split("\n")[0], 'read "  a   b\\n"');
    }),
);

test(
  "a long read with no space leaves the list beside the terminal",
  CHROMIUM,
  () =>
    withPage(async (page) => {
      const layout = () =>
        page.evaluate(`{
      const { offsetTop, offsetLeft, scrollWidth } = document.querySelector("#log");
      [offsetTop, offsetLeft, scrollWidth <= document.querySelector("#log").offsetWidth].join();
    }`);
      const before = await layout();
      await typeLine(page, "x".repeat(200));
      await page.shows("78 0a");
      assertEquals(await layout(), before);
    }),
);

test(
  "Ctrl-Shift-V pastes, as the page says",
  CHROMIUM,
  () =>
    withPage(async (page) => {
      await page.shows("Ctrl-Shift-V");
      await page.copy("pasted\n");
      await page.pressWithCtrlShift("V", 86);
      await page.shows('read "pasted\\n"');
    }),
);

test("the page gives marks and emoji the cells that libc counts", {
  ...CHROMIUM,
  needs: ["Chromium", "Linux"],
}, () =>
  withPage(async (page) => {
    await toggle(page, "ECHOCTL");
    for (const [index, sample] of SAMPLES.entries()) {
      // The echo of this asks the screen where its cursor is, and the answer is typed.
      await page.type(`${sample}\x1b[6n#${index}.`);
      await page.shows(`#${index}.`);
      await page.enter();
      const [, column] = await page.shows(
        new RegExp(`6n#${index}\\.\\\\u001b\\[\\d+;(\\d+)R`),
      );
      assertEquals(
        column - 1 - "line> ".length,
        await libcWidth(sample),
        sample,
      );
    }
  }));

test(
  "ECHOK, ECHOKE and IUCLC depend on the flags that their labels name",
  CHROMIUM,
  () =>
    withPage(async (page) => {
      await page.shows(/IUCLC.*Needs IEXTEN/);
      await toggle(page, "IUCLC");
      await typeLine(page, "ONE");
      await page.shows('read "one\\n"');
      await toggle(page, "IEXTEN");
      await typeLine(page, "TWO");
      await page.shows('read "TWO\\n"');

      await page.shows(/ECHOKE.*Needs ECHOE and ECHOK/);
      await page.shows(/ECHOK.*unless ECHOKE/);
      await typeLine(page, "a\x15b");
      await page.shows(/^line> b\s+line>/m);
      await toggle(page, "ECHOE");
      await typeLine(page, "c\x15d");
      await page.shows(/^line> c\^U\s+d\s+line>/m);
      await toggle(page, "ECHOE");
      await toggle(page, "ECHOK");
      await typeLine(page, "e\x15f");
      await page.shows(/^line> e\^Uf/m);
    }),
);
