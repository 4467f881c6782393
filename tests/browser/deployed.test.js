// The main path as a company would run it: with keys, on Postgres, and behind nginx under a prefix. It is followed in
// Chromium, and then in Firefox.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFile } from "node:fs/promises";
import { createServer } from "node:net";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { after, test } from "node:test";
import { fileURLToPath } from "node:url";
import puppeteer from "puppeteer-core";
import { attach, figure, press, RAA, RAA_RESERVE, shows, signIn } from "./actions.js";
import { harness } from "./harness.js";

const inTree = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const started = {};
const halley = harness(async () => {
  started.postgres = spawn(inTree("scripts/throwaway-postgres"), { stdio: ["pipe", "pipe", "inherit"] });
  const [url] = await once(createInterface(started.postgres.stdout), "line");
  return { DATABASE_URL: url, HALLEY_REQUIRE_KEYS: "true" };
});

async function freePort() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  return port;
}

/** The proxy has the settings that the manual gives. */
async function startProxy() {
  if (started.proxy) return;
  const port = await freePort();
  const folders = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
    .map((name) => `${name}_temp_path ${name};`)
    .join(" ");
  const location = `proxy_pass ${halley.url}/; proxy_http_version 1.1; proxy_set_header Host $host; proxy_read_timeout 3700s;`;
  const server = `listen 127.0.0.1:${port}; client_max_body_size 128m; location /halley/ { ${location} }`;
  const settings = `daemon off; master_process off; pid nginx.pid; error_log stderr emerg; events {} http { access_log off; ${folders} server { ${server} } }`;
  await writeFile(join(halley.folder, "nginx.conf"), settings);
  started.proxy = spawn(process.env.HALLEY_TEST_NGINX, ["-p", halley.folder, "-c", "nginx.conf", "-e", "stderr"], {
    stdio: "inherit",
  });
  halley.proxyOrigin = `http://127.0.0.1:${port}`;
  while (!(await fetch(`${halley.proxyOrigin}/halley/healthz`).catch(() => false))) {
    assert.equal(started.proxy.exitCode, null, "nginx has stopped");
    await new Promise((resume) => setTimeout(resume, 50));
  }
}

after(async () => {
  started.proxy?.kill();
  started.postgres.stdin.end();
  await once(started.postgres, "exit");
});

halley.scenario("a file is valued, reviewed and batched through the proxy", async (page) => {
  await startProxy();
  await page.goto(`${halley.proxyOrigin}/halley/#/methods/loss-reserve`);
  await signIn(page, halley.keys("create", "--team", "reserving"));
  await attach(page, "triangle", "raa.csv", RAA);
  await shows(page, ".totals", "10 rows read");
  await press(page, "Run");
  assert.equal(await figure(page), RAA_RESERVE);
  await page.getByText("Explore the tables").click();
  await shows(page, ".explorer", /1 to \d+ of/);
  await press(page, "Verify");
  await shows(page, "#verdict", "identical");

  await page.getByRole("link", { name: "Halley" }).click();
  await page.getByRole("link", { name: /^Reserve review.*ledger made/ }).click();
  await press(page, "Run");
  await page.locator("#report").waitFor();
  await page.locator(".runs").getByRole("link", { name: "review", exact: true }).click();
  await press(page, "Go on with this review");
  await page.locator(".segments a").first().click();
  await shows(page, "#change", /\d/);
});

test("in Firefox, a dropped triangle is reviewed and saved", async () => {
  await startProxy();
  const browser = await puppeteer.launch({ browser: "firefox", executablePath: process.env.HALLEY_TEST_FIREFOX });
  try {
    const [page, faults] = [await browser.newPage(), []];
    page.setDefaultTimeout(60_000);
    page.on("pageerror", (error) => faults.push(error.message));
    const click = async (text) => (await page.waitForSelector(`button::-p-text(${text})`)).click();
    const unpaid = (test) => page.waitForFunction(`document.querySelector("#unpaid dd")?.textContent ${test}`);
    await page.setViewport({ width: 1400, height: 900 });
    await page.goto(`${halley.proxyOrigin}/halley/#/review`);
    await (await page.waitForSelector("#key")).type(halley.keys("create", "--team", "pricing"));
    await click("Sign in");
    await (await page.waitForSelector('[type="file"]')).uploadFile(inTree("tests/data/raa_wide.csv"));
    await click("The total up to its age");
    await unpaid(`=== "${RAA_RESERVE}"`);
    await page.click('[aria-label^="Ratio 1982 at"]');
    await unpaid(`!== "${RAA_RESERVE}"`);
    await click("Undo");
    await unpaid(`=== "${RAA_RESERVE}"`);
    await click("Save as a job");
    const value = await page.waitForSelector("#report >>> .value");
    assert.equal(await value.evaluate((node) => node.textContent), RAA_RESERVE);
    await click("Copy into a new request");
    await page.waitForSelector("#readiness .ready");
    assert.deepEqual(faults, []);
  } finally {
    await browser.close();
  }
});
