// The real binary, and a real Chromium that may reach nothing else.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { after, before, test } from "node:test";
import { chromium } from "playwright-core";

const { HALLEY_TEST_BINARY: binary, HALLEY_TEST_CHROMIUM: executablePath } = process.env;
assert.ok(binary && executablePath, "scripts/test sets HALLEY_TEST_BINARY and HALLEY_TEST_CHROMIUM");
/** Only there so that a broken test ends. */
const GIVE_UP = 60_000;
const AXE = await readFile(new URL("../../node_modules/axe-core/axe.min.js", import.meta.url), "utf8");
const WIDTHS = { desktop: { width: 1400, height: 900 }, phone: { width: 360, height: 740 } };

/** Starts a server and a browser for one file of tests. Its `folder` holds the database, unless `env` names one. */
export function harness(environment = async () => ({})) {
  const shared = { binary };
  /** After a stop, it starts again at the same address. */
  shared.start = async () => {
    const listen = shared.url ? new URL(shared.url).host : "127.0.0.1:0";
    shared.server = spawn(binary, ["serve", "--listen", listen], { cwd: shared.folder, env: shared.env });
    for await (const line of createInterface(shared.server.stderr)) {
      shared.url = JSON.parse(line).url;
      if (shared.url) break;
    }
    shared.server.stderr.resume();
  };
  shared.stop = async (signal) => {
    shared.server.kill(signal);
    await once(shared.server, "exit");
  };
  before(async () => {
    shared.folder = await mkdtemp(join(tmpdir(), "halley-browser-"));
    shared.env = await environment();
    await shared.start();
    shared.browser = await chromium.launch({ executablePath });
  });
  after(async () => {
    await shared.browser?.close();
    await shared.stop();
    await rm(shared.folder, { recursive: true });
  });

  /** A test with a page of its own. A script error, a policy violation or an outside request fails it. */
  shared.scenario = (name, body) =>
    test(name, async () => {
      const context = await shared.browser.newContext({ baseURL: shared.url, viewport: WIDTHS.desktop });
      context.setDefaultTimeout(GIVE_UP);
      const [page, faults] = [await context.newPage(), []];
      await context.route(
        (url) => ![shared.url, shared.proxyOrigin].includes(url.origin),
        (route) => {
          faults.push(route.request().url());
          return route.abort();
        },
      );
      page.on("pageerror", (error) => faults.push(error.stack));
      page.on("dialog", (dialog) => (dialog.type() === "confirm" ? dialog.accept() : faults.push(dialog.message())));
      page.on("console", (message) => {
        if (message.type() === "error" && !/status of 4\d\d|net::ERR_/.test(message.text()))
          faults.push(message.text());
      });
      try {
        await body(page);
      } finally {
        await context.close();
        assert.deepEqual(faults, []);
      }
    });

  shared.keys = (...words) =>
    execFileSync(binary, ["keys", ...words], { cwd: shared.folder, env: shared.env, stdio: "pipe" })
      .toString()
      .trim();
  shared.get = async (route) => (await fetch(shared.url + route)).json();
  shared.post = async (route, request) =>
    (await fetch(shared.url + route, { method: "POST", body: JSON.stringify(request) })).json();
  shared.example = async (method, name = "headline") =>
    (await shared.examples()).find((own) => own[0] === method && own[1] === name)[2];
  /** Every example, as [method, name, request]. */
  shared.examples = async () =>
    Object.entries((await shared.get("/openapi.json")).paths)
      .filter(([route]) => route !== "/v1/batches")
      .flatMap(([route, { post }]) =>
        Object.entries(post?.requestBody?.content["application/json"]?.examples ?? {}).map(([name, { value }]) => [
          route.slice("/v1/".length),
          name,
          value,
        ]),
      );
  return shared;
}

export async function assertNoSidewaysScroll(page, what) {
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth - innerWidth), 0, `${what} is too wide`);
}

/** Checks the page as it stands at both widths, against WCAG 2.2 AA. HALLEY_TEST_PICTURES names a folder for pictures. */
export async function assertUsable(page, what) {
  await page.evaluate(AXE);
  for (const [name, size] of Object.entries(WIDTHS).reverse()) {
    await page.setViewportSize(size);
    const folder = process.env.HALLEY_TEST_PICTURES;
    if (folder) await page.screenshot({ path: join(folder, `${what} ${name}.png`), fullPage: true });
    await assertNoSidewaysScroll(page, `${what} on a ${name}`);
    const runOnly = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"];
    const { violations } = await page.evaluate((runOnly) => axe.run({ runOnly, resultTypes: ["violations"] }), runOnly);
    assert.deepEqual(
      violations.map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`),
      [],
      `${what} on a ${name}`,
    );
  }
}
