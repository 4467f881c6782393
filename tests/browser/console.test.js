import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import { assertNoSidewaysScroll, harness } from "./harness.js";

const halley = harness();
const RAA = await readFile(new URL("../data/raa_wide.csv", import.meta.url), "utf8");
/** Mack's chain-ladder reserve for the RAA triangle. */
const RAA_RESERVE = "52,135";

const press = (page, name) => page.getByRole("button", { name, exact: true }).click();
const figure = (page) => page.locator("#report .value").first().textContent();
const attach = (page, field, name, text) =>
  page.getByLabel(`File for ${field}`).setInputFiles({ name, mimeType: "text/csv", buffer: Buffer.from(text) });
const shownJob = (page) => halley.get(`/v1/jobs/${page.url().split("/").at(-1)}`);

async function download(page, name) {
  const [file] = await Promise.all([page.waitForEvent("download"), press(page, name)]);
  return { name: file.suggestedFilename(), content: await readFile(await file.path()) };
}

/** Runs the command that the page shows, and then the request itself, and expects one request from both. */
async function assertCurlSendsTheSame(page) {
  const command = await page.locator("#curl").textContent();
  const env = { PATH: process.env.PATH };
  const job = JSON.parse((await promisify(execFile)("sh", ["-c", command], { cwd: halley.folder, env })).stdout);
  await press(page, "Run");
  await page.locator("#report").waitFor();
  const { request_hash, labels } = await shownJob(page);
  assert.deepEqual([job.status, job.request_hash, job.labels], ["succeeded", request_hash, labels]);
}

halley.scenario("from an upload to its report and downloads", async (page) => {
  await page.goto("/");
  await page.locator("section", { hasText: "Non-life" }).getByRole("link", { name: "Loss reserves" }).click();
  await attach(page, "triangle", "raa.csv", RAA);
  await press(page, "Run");
  assert.equal(await figure(page), RAA_RESERVE);
  assert.ok((await page.locator("#report figure").count()) >= 5);

  const workbook = await download(page, "Download workbook");
  assert.match(workbook.name, /^loss-reserve-[\da-f-]+\.xlsx$/);
  assert.equal(workbook.content.toString("latin1", 0, 2), "PK");
  assert.match((await download(page, "Download report")).content.toString(), /^<!DOCTYPE html>.*52,135/s);
  await page.getByText("Tables as CSV").click();
  assert.match((await download(page, "Origins")).content.toString(), /^\ufefforigin,development,.*\n1981,/);
});

halley.scenario("an empty review shows where its claims go", async (page) => {
  await page.goto("/#/methods/reserve-review");
  await page.getByLabel("Start from").selectOption("blank");
  assert.ok(await page.locator("legend", { hasText: /^Triangle/ }).isVisible());
});

halley.scenario("a table can be dropped or pasted, and removing it brings back the rows", async (page) => {
  await page.goto("/#/methods/loss-reserve");
  await page
    .locator(".drop")
    .first()
    .evaluate((target, text) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([text], "dropped.csv"));
      target.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    }, RAA);
  assert.equal(await page.locator(".file bdi").textContent(), "dropped.csv");
  await press(page, "Remove file");
  const cell = page.getByLabel("Row 1, column 1", { exact: true });
  assert.equal(await cell.inputValue(), "357848");
  await cell.evaluate(
    (target, text) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", text);
      target.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
    },
    RAA.replaceAll(",", "\t"),
  );
  await press(page, "Run");
  assert.equal(await figure(page), RAA_RESERVE);
});

halley.scenario("a refusal shows each message by its field, and loses nothing", async (page) => {
  await page.goto("/#/methods/reserve-risk");
  await page.getByLabel("Row 2, Term").fill("0");
  await page.locator('[data-pointer="/rate_model/short_rate"] input').fill("3,5");
  await press(page, "Run");
  const message = (pointer) => page.locator(`[data-pointer="${pointer}"] > .fault`).textContent();
  assert.match(await message("/contracts"), /contracts\[1\]\.term is 0/);
  assert.match(await message("/rate_model/short_rate"), /"3,5"/);
  assert.equal(await page.getByLabel("Row 2, Term").getAttribute("aria-invalid"), "true");
  await page.getByRole("alert").getByRole("button", { name: "short_rate" }).click();
  assert.equal(await page.locator(":focus").inputValue(), "3,5");

  await press(page, "JSON");
  await page.locator("#json").fill('{"horizn": 1');
  await press(page, "Run");
  assert.match(await message(""), /line 1/);
  await page.locator("#json").fill('{"horizn": 1}');
  await press(page, "Run");
  assert.match(await message("/horizn"), /horizon/);

  await page.getByRole("navigation").getByText("Loss reserves").click();
  await attach(page, "triangle", "typo.csv", RAA.replace("8269", "82x9"));
  await press(page, "Run");
  assert.match(await message("/triangle"), /row 2.*82x9/);
});

halley.scenario("a list that could be read two ways is refused, not guessed", async (page) => {
  await page.goto("/#/methods/loss-reserve");
  await page.getByText("More options").click();
  await page.getByLabel("Premium", { exact: true }).fill("1,500; 2 500");
  await press(page, "Run");
  const messages = page.locator('[data-pointer="/premium"] > .fault');
  assert.match(await messages.first().textContent(), /"1,500"/);
  assert.match(await messages.last().textContent(), /"2 500"/);
});

halley.scenario("a pasted row keeps its blanks, and a file never hides typed rows", async (page) => {
  await page.goto("/#/methods/loss-reserve");
  await page.getByText("More options").click();
  await page.getByLabel("Selected factors").evaluate((target) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", "\t1.9\t\t1.2\r\n");
    target.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
  });
  await attach(page, "triangle", "raa.csv", RAA);
  await press(page, "JSON");
  assert.deepEqual(JSON.parse(await page.locator("#json").inputValue()).selected_factors, [null, 1.9, null, 1.2]);
  await page.locator("#json").fill('{"cumulative": true, "triangle": [[10, 30], [20]]}');
  await press(page, "Run");
  assert.match(await page.getByRole("alert").textContent(), /in the JSON and by a file/);
  await press(page, "Remove file");
  await press(page, "Run");
  assert.equal(await figure(page), "40");
});

halley.scenario("a named basis takes its table from a file", async (page) => {
  await page.goto("/#/methods/reserve-risk");
  await page.locator("#field-more > summary").click();
  await page.getByLabel("Name of a new entry in mortality_bases").fill("smokers");
  await page.keyboard.press("Enter");
  const rates = Array.from({ length: 30 }, (_, year) => `${30 + year},0.02`);
  await attach(page, "mortality_bases.smokers.table", "smokers.csv", ["age,qx", ...rates].join("\n"));
  await page.locator('[data-pointer="/contracts"]').getByLabel("Column to add").selectOption("mortality_basis");
  await page.locator('[data-pointer="/contracts"]').getByText("Add a column:").click();
  await page.keyboard.type("smokers");
  await press(page, "Run");
  await page.locator("#report").waitFor();
  const request = await halley.get(`/v1/jobs/${(await shownJob(page)).id}/request`);
  assert.deepEqual(
    [request.contracts[0].mortality_basis, request.mortality_bases.smokers.table.length],
    ["smokers", 30],
  );
});

halley.scenario("a running job shows its progress and can be cancelled", async (page) => {
  await page.goto("/#/methods/reserve-risk");
  await page.getByLabel("Start from").selectOption("nested");
  await page.getByLabel("Paths", { exact: true }).fill("100000");
  await page.getByLabel("Inner paths").fill("40000");
  await press(page, "Run");
  await page.locator("progress").waitFor();
  await page.locator('progress[value]:not([value="0"])').waitFor();
  await press(page, "Cancel");
  await page.locator(".status.cancelled").waitFor();
  assert.equal((await shownJob(page)).status, "cancelled");
});

halley.scenario("past jobs are filtered, opened and copied with their seed", async (page) => {
  const [, , request] = (await halley.examples()).find(
    ([method, name]) => `${method}/${name}` === "loss-reserve/headline",
  );
  const first = await halley.post("/v1/loss-reserve?wait=100&label=book:marine", { ...request, bootstrap: true });
  await halley.post("/v1/loss-reserve?wait=100&label=book:motor", request);
  await page.goto("/#/jobs");
  await page.getByLabel("Label").fill("book:marine");
  await page.getByLabel("Status").selectOption("succeeded");
  await page.getByLabel("To", { exact: true }).fill("2999-01-01");
  await press(page, "Filter");
  await page.getByText("1 shown.").waitFor();
  await page.getByRole("table").getByRole("link").click();
  assert.equal(await figure(page), "18,680,856");
  await press(page, "Copy into a new request");
  await press(page, "Run");
  await page.locator("#report").waitFor();
  const second = await shownJob(page);
  assert.notEqual(second.id, first.id);
  assert.deepEqual([second.result, second.labels], [first.result, first.labels]);
  await page.goto("/#/jobs?to=2001-01-01");
  await page.getByText("No job matches.").waitFor();
});

halley.scenario("users' text stays text, on the page and in the curl command", async (page) => {
  const name = `it's; "$(touch oops)", <img src=x onerror=alert(1)>.csv`;
  const text = "market,firm,premium\n<script>alert(1)</script>,=1+1,5\n<script>alert(1)</script>,b,-3\n";
  await writeFile(join(halley.folder, name), text);
  await page.goto("/#/methods/concentration");
  await page.getByLabel("Row 1, Market").fill("O'Brien `id` $HOME \\");
  await page.getByLabel("Labels", { exact: true }).fill("<b>:it's & more");
  await assertCurlSendsTheSame(page);

  await page.goBack();
  await page.getByLabel("Start from").selectOption("blank");
  await attach(page, "premiums", name, text);
  assert.equal(await page.locator(".file bdi").textContent(), name);
  await assertCurlSendsTheSame(page);
  assert.equal(await page.locator(".facts .label").textContent(), "<b>:it's & more");
  assert.ok((await page.locator("#report").getByText("<script>alert(1)</script>").count()) > 0);
  assert.equal(await page.locator("main :is(script, img, b)").count(), 0);
  await page.getByText("Tables as CSV").click();
  assert.match((await download(page, "Shares")).content.toString(), /,'=1\+1,/);
  assert.match((await download(page, "Dropped")).content.toString(), /,b,-3\.0,/);
});

halley.scenario("a valuation by keyboard alone", async (page) => {
  const tabTo = async (target) => {
    await target.waitFor();
    for (let presses = 0; presses < 200; presses++) {
      await page.keyboard.press("Tab");
      if (await target.evaluate((node) => node === document.activeElement)) return;
    }
    assert.fail(`Tab never reaches ${target}`);
  };
  await page.goto("/");
  await tabTo(page.getByRole("navigation").getByText("Loss reserves"));
  await page.keyboard.press("Enter");
  const chooser = page.waitForEvent("filechooser");
  await tabTo(page.getByLabel("File for triangle"));
  await page.keyboard.press("Space");
  await (await chooser).setFiles({ name: "raa.csv", mimeType: "text/csv", buffer: Buffer.from(RAA) });
  await page.getByText("Remove file").waitFor();
  await page.keyboard.press("Control+Enter");
  assert.equal(await figure(page), RAA_RESERVE);
  await tabTo(page.getByText("Download workbook"));
  const [file] = await Promise.all([page.waitForEvent("download"), page.keyboard.press("Enter")]);
  assert.match(file.suggestedFilename(), /\.xlsx$/);
});

halley.scenario("every example fits a narrow window, has labelled controls, and survives retyping", async (page) => {
  await page.setViewportSize({ width: 360, height: 740 });
  for (const [method, name, request] of await halley.examples()) {
    await page.goto(`/#/methods/${method}`);
    await page.locator(`nav [aria-current][href$="/${method}"]`).waitFor({ state: "attached" });
    await page.getByLabel("Start from").selectOption(name);
    const unlabelled = await page
      .locator(".request .card")
      .first()
      .evaluate((form) => {
        for (const fold of form.querySelectorAll("details")) fold.open = true;
        const controls = [...form.querySelectorAll("input, select")];
        for (const input of form.querySelectorAll("input[value]:not([value=''])"))
          input.dispatchEvent(new Event("input"));
        return controls.filter((control) => !control.labels.length && !control.ariaLabel).map((control) => control.id);
      });
    assert.deepEqual(unlabelled, []);
    await assertNoSidewaysScroll(page, `${method}/${name}`);
    await press(page, "JSON");
    // An id that was a number comes back as its text, which names the same thing.
    const loosely = (json) => JSON.parse(json, (_, value) => (typeof value === "number" ? String(value) : value));
    assert.deepEqual(loosely(await page.locator("#json").inputValue()), loosely(JSON.stringify(request)));
  }
  await press(page, "Menu");
  await page.getByRole("link", { name: "Jobs" }).click();
  await page.getByRole("heading", { name: "Jobs" }).waitFor();
  await assertNoSidewaysScroll(page, "the list of jobs");
});

halley.scenario("the API reference loads under its policy", async (page) => {
  await page.goto("/");
  await page.getByRole("link", { name: "API reference" }).click();
  await page.getByText("Get a job's report as a workbook").waitFor();
  assert.match(page.url(), /\/docs\/$/);
});
