// The real binary, and a real Chromium that may reach nothing else.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { after, before, test } from "node:test";
import { chromium } from "playwright-core";

const { HALLEY_TEST_BINARY: binary, HALLEY_TEST_CHROMIUM: executablePath } = process.env;
assert.ok(binary && executablePath, "scripts/test sets HALLEY_TEST_BINARY and HALLEY_TEST_CHROMIUM");
/** Only there so that a broken test ends. */
const GIVE_UP = 60_000;

/** Starts a server and a browser for one file of tests. Its `folder` holds the database. */
export function harness() {
  const shared = { binary };
  before(async () => {
    shared.folder = await mkdtemp(join(tmpdir(), "halley-browser-"));
    shared.server = spawn(binary, ["serve", "--listen", "127.0.0.1:0"], { cwd: shared.folder, env: {} });
    const [line] = await once(createInterface(shared.server.stderr), "line");
    shared.url = JSON.parse(line).url;
    shared.browser = await chromium.launch({ executablePath });
  });
  after(async () => {
    await shared.browser?.close();
    shared.server.kill();
    await once(shared.server, "exit");
    await rm(shared.folder, { recursive: true });
  });

  /** A test with a page of its own. A script error, a policy violation or an outside request fails it. */
  shared.scenario = (name, body) =>
    test(name, async () => {
      const context = await shared.browser.newContext({ baseURL: shared.url, viewport: { width: 1400, height: 900 } });
      context.setDefaultTimeout(GIVE_UP);
      const [page, faults] = [await context.newPage(), []];
      await context.route(
        (url) => url.origin !== shared.url,
        (route) => {
          faults.push(route.request().url());
          return route.abort();
        },
      );
      page.on("pageerror", (error) => faults.push(error.stack));
      page.on("dialog", (dialog) => (dialog.type() === "confirm" ? dialog.accept() : faults.push(dialog.message())));
      page.on("console", (message) => {
        if (message.type() === "error" && !/status of 4\d\d/.test(message.text())) faults.push(message.text());
      });
      await body(page).finally(() => context.close());
      assert.deepEqual(faults, []);
    });

  shared.keys = (...words) =>
    execFileSync(binary, ["keys", ...words], { cwd: shared.folder, env: {}, stdio: "pipe" })
      .toString()
      .trim();
  shared.get = async (route) => (await fetch(shared.url + route)).json();
  shared.post = async (route, request) =>
    (await fetch(shared.url + route, { method: "POST", body: JSON.stringify(request) })).json();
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
