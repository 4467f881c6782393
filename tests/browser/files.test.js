// Files and pasted cells are shown as they were read, and their mapping is part of the request.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { promisify } from "node:util";
import {
  attach,
  box,
  choose,
  data,
  download,
  drop,
  field,
  figure,
  idInAddress,
  paste,
  press,
  RAA,
  RAA_RESERVE,
  sent,
  shows,
  startEmpty,
  tabTo,
} from "./actions.js";
import { assertUsable, harness } from "./harness.js";

const halley = harness();

/** Runs the command that the page shows, and then the request itself, and expects one request from both. */
async function assertCurlSendsTheSame(page) {
  const command = await page.locator("#curl").textContent();
  const env = { PATH: process.env.PATH };
  const job = JSON.parse((await promisify(execFile)("sh", ["-c", command], { cwd: halley.folder, env })).stdout);
  await press(page, "Run");
  await page.locator("#report").waitFor();
  const { request_hash, labels } = await halley.get(`/v1/jobs/${idInAddress(page)}`);
  assert.deepEqual([job.status, job.request_hash, job.labels], ["succeeded", request_hash, labels]);
}

halley.scenario("from an upload to its report and downloads", async (page) => {
  await page.goto("/");
  await shows(page, "h1", "What do you need");
  await assertUsable(page, "the home page");
  await page.locator("section", { hasText: "general insurance" }).getByRole("link", { name: "Loss reserves" }).click();
  await attach(page, "triangle", "raa.csv", RAA);
  await press(page, "Run");
  assert.equal(await figure(page), RAA_RESERVE);
  await assertUsable(page, "a job");

  const workbook = await download(page, "Download workbook");
  assert.match(workbook.name, /^loss-reserve-[\da-f-]+\.xlsx$/);
  assert.equal(workbook.content.toString("latin1", 0, 2), "PK");
  assert.match((await download(page, "Download report")).content.toString(), /^<!DOCTYPE html>.*52,135/s);
  await page.getByText("Tables as CSV").click();
  assert.match((await download(page, "Origins")).content.toString(), /^\ufefforigin,development,.*\n1981,/);
});

halley.scenario(
  "a file's columns are mapped from menus, its fault is marked, and curl sends the mapping",
  async (page) => {
    const file = (last) => `Run-off of the book\n\nWhen,Outgo,Clerk\n1,105,AB\n2,${last},CD\n`;
    await startEmpty(page, "reserve-discounting");
    await field(page, "/curve/flat_rate").locator("input").fill("5%");
    await attach(page, "cash_flows", "typo.csv", file("22o.5"));
    await box(page, "Meaning of When").selectOption("time");
    await box(page, "Meaning of Outgo").selectOption("amount");
    await box(page, "Meaning of Clerk").selectOption({ label: "Ignore" });
    await box(page, "Unit of Outgo").selectOption({ label: "Thousands" });
    await shows(page, ".sheet .faulty", "22o.5");
    await assertUsable(page, "a file with a fault");

    await attach(page, "cash_flows", "mended.csv", file("220.5"));
    await shows(page, ".totals", /2 rows read.*Amount adds up to 325,500/);
    const { dataset, ...mapping } = (await sent(page)).cash_flows;
    assert.deepEqual(mapping, {
      columns: { time: "When", amount: "Outgo" },
      ignore: ["Clerk"],
      scale: { amount: 1000 },
    });
    await assertCurlSendsTheSame(page);
    assert.ok((await page.locator("#report .value").allTextContents()).includes("300,000"));
  },
);

halley.scenario("pasted cells can be read and mended, and removing a file brings back the rows", async (page) => {
  await page.goto("/#/methods/loss-reserve");
  await box(page, "Row 1, column 1").waitFor();
  await drop(page, "dropped.csv", `${RAA}\n`);
  await shows(page, ".file bdi", "dropped.csv");
  await press(page, "Remove file");
  assert.equal(await box(page, "Row 1, column 1").inputValue(), "357,848");

  await paste(box(page, "Cells for triangle"), RAA.replaceAll(",", "\t").replace("8269", "82x9"));
  await page.locator('[aria-label="Row 2, column 3"][aria-invalid]').fill("8269");
  await assertCurlSendsTheSame(page);
  assert.equal(await figure(page), RAA_RESERVE);
});

halley.scenario("a dataset is uploaded, previewed, picked in a form and deleted", async (page) => {
  await page.goto("/#/datasets");
  await choose(page, "File to upload", "members.csv", await data("pension/census.csv"));
  await shows(page, "main", "301 rows and 7 columns");
  await assertUsable(page, "a dataset");
  const id = idInAddress(page);

  await page.goto("/#/methods/pension-valuation");
  await field(page, "/members").getByText("Use a dataset or an earlier job").click();
  await box(page, "Dataset for members").selectOption(id);
  await shows(page, ".totals", "300 rows read");
  assert.equal(await box(page, "Meaning of salary").inputValue(), "salary");

  await page.getByRole("link", { name: "Datasets" }).click();
  for (const verb of ["Delete", "Undo", "Delete"]) await press(page, `${verb} members.csv`);
  await assertUsable(page, "the datasets");
  assert.equal((await halley.get(`/v1/datasets/${id}`)).id, id);
  await Promise.all([
    page.waitForResponse((answer) => answer.request().method() === "DELETE"),
    page.getByRole("link", { name: "Jobs" }).click(),
  ]);
  assert.equal((await halley.get(`/v1/datasets/${id}`)).status, 404);
});

halley.scenario("users' text stays text, on the page and in the curl command", async (page) => {
  const name = `it's; $(touch oops), <img src=x onerror=alert(1)>.csv`;
  const text = "market,firm,premium\n<script>alert(1)</script>,=1+1,5\n<script>alert(1)</script>,b,-3\n";
  await page.goto("/#/methods/concentration");
  await box(page, "Row 1, Market").fill("O'Brien `id` $HOME \\");
  await box(page, "Labels").fill("<b>:it's & more");
  await assertCurlSendsTheSame(page);

  await startEmpty(page, "concentration");
  await attach(page, "premiums", name, text);
  await shows(page, ".sheet td", "<script>");
  await assertCurlSendsTheSame(page);
  assert.equal(await page.locator(".facts .label").textContent(), "<b>:it's & more");
  assert.ok((await page.locator("#report").getByText("<script>alert(1)</script>").count()) > 0);
  assert.equal(await page.locator("main :is(script, img, b)").count(), 0);
  await page.getByText("Tables as CSV").click();
  assert.match((await download(page, "Shares")).content.toString(), /,'=1\+1,/);
  assert.match((await download(page, "Dropped")).content.toString(), /,b,-3\.0,/);
});

halley.scenario("a valuation by keyboard alone", async (page) => {
  await page.goto("/");
  await tabTo(page, page.getByRole("navigation").getByText("Loss reserves"));
  await page.keyboard.press("Enter");
  const chooser = page.waitForEvent("filechooser");
  await tabTo(page, box(page, "File for triangle"));
  await page.keyboard.press("Space");
  await (await chooser).setFiles({ name: "raa.csv", mimeType: "text/csv", buffer: Buffer.from(RAA) });
  await page.getByText("Remove file").waitFor();
  await page.keyboard.press("Control+Enter");
  assert.equal(await figure(page), RAA_RESERVE);
  await tabTo(page, page.getByText("Download workbook"));
  const [file] = await Promise.all([page.waitForEvent("download"), page.keyboard.press("Enter")]);
  assert.match(file.suggestedFilename(), /\.xlsx$/);
});
