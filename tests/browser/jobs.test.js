// Finding, following and exploring jobs and batches.

import assert from "node:assert/strict";
import { box, field, figure, idInAddress, press, shows } from "./actions.js";
import { assertUsable, harness } from "./harness.js";

const halley = harness();

halley.scenario("a running job says when the server is away, recovers, and can be cancelled", async (page) => {
  await page.goto("/#/methods/reserve-risk");
  await page.getByLabel("Start from").selectOption("nested");
  await field(page, "/simulation/paths").locator("input").fill("100,000");
  await field(page, "/simulation/inner_paths").locator("input").fill("40,000");
  await press(page, "Run");
  await page.locator('progress[value]:not([value="0"])').waitFor();
  await halley.stop("SIGKILL");
  await shows(page, '[role="alert"]', "may be out of date");
  await halley.start();
  await page.getByRole("alert").waitFor({ state: "detached" });
  await press(page, "Cancel");
  await page.locator(".status.cancelled").waitFor();
});

halley.scenario(
  "jobs are found by labels or by id, the list keeps up, and a copy keeps only true labels",
  async (page) => {
    const request = { ...(await halley.example("loss-reserve")), bootstrap: true };
    const labels = `label=book:marine&label=${encodeURIComponent("note:a, b")}&label=verifies:x`;
    const first = await halley.post(`/v1/loss-reserve?wait=100&${labels}`, request);
    await page.goto("/#/jobs");
    await page.getByLabel("Labels, or").fill("book: marine, note:a, b");
    await page.getByLabel("Status").selectOption("succeeded");
    await press(page, "Filter");
    await page.waitForURL(/label/);
    await page.getByText("1 shown.").waitFor();
    await halley.post(`/v1/loss-reserve?wait=100&${labels}`, request);
    await page.getByText("2 shown.").waitFor();
    await assertUsable(page, "the jobs");

    await page.getByLabel("Labels, or").fill(first.id);
    await press(page, "Filter");
    assert.equal(await figure(page), "18,680,856");
    await press(page, "Copy into a new request");
    await press(page, "Run");
    await page.locator("#report").waitFor();
    const second = await halley.get(`/v1/jobs/${idInAddress(page)}`);
    assert.deepEqual([second.result, second.labels], [first.result, { book: "marine", note: "a, b" }]);
  },
);

halley.scenario("older jobs can be listed and compared, and Back keeps the place in the list", async (page) => {
  const request = { cash_flows: [{ time: 1, amount: 105 }], curve: { flat_rate: 0.05 } };
  for (let count = 0; count < 55; count++) await halley.post("/v1/reserve-discounting?wait=60", request);
  await page.goto("/#/jobs?method=reserve-discounting");
  await press(page, "Show older jobs");
  await page.getByText("55 shown.").waitFor();
  await page.getByRole("table").getByRole("link").last().click();
  await page.getByText("Compare with another job").click();
  await press(page, "List older ones");
  await page.locator(".downloads li").nth(53).waitFor();
  await page.goBack();
  await page.getByText("55 shown.").waitFor();
  assert.ok((await page.evaluate(() => scrollY)) > 1000);
});

halley.scenario("an example batch starts from the home page, and its results lead on", async (page) => {
  await page.goto("/");
  await page.getByRole("link", { name: /^Non life/ }).click();
  await shows(page, "h2", "Steps");
  await assertUsable(page, "a new batch");
  await press(page, "Run");
  await page.locator("#report").waitFor();
  const batch = await halley.get(`/v1/batches/${idInAddress(page)}`);
  assert.equal(
    await page.locator('.runs [data-heading="Waits for"]').nth(1).textContent(),
    batch.steps[1].needs.join(", "),
  );
  await assertUsable(page, "a batch");

  await page.locator(".runs a").first().click();
  await press(page, "Discount these payments");
  await field(page, "/curve/flat_rate").locator("input").fill("0%");
  await press(page, "Run");
  assert.equal(
    await figure(page),
    batch.steps[0].runs[0].figures[0].value.toLocaleString("en", { maximumFractionDigits: 0 }),
  );
});

halley.scenario("a batch shows its sweep's runs and chart, and what failed and why", async (page) => {
  const step = (name, cash_flows, more) => ({
    name,
    method: "reserve-discounting",
    request: { cash_flows, curve: { flat_rate: 0 } },
    ...more,
  });
  const steps = [
    step("value", [{ time: 1, amount: 105 }], { sweep: { "curve.flat_rate": [0, 0.05] } }),
    {
      name: "members",
      method: "pension-valuation",
      request: { ...(await halley.example("pension-valuation")), members: [{ id: "A3", status: "lost" }] },
    },
    step("later", { step: "members", table: "cash_flows" }),
  ];
  const { batch_id } = await halley.post("/v1/batches?wait=100", { steps });
  await page.goto(`/#/batches/${batch_id}`);
  await shows(page, ".runs tr", /curve.flat_rate = 0.05.*Succeeded.*100/);
  await shows(page, ".runs tr", /members.*Failed.*"lost"/);
  await shows(page, ".runs tr", /later.*members.*Skipped/);
  await shows(page, "#report figure h3", /^value: /);
});

halley.scenario("a total opens to its groups, a group to its members, and a member to its trace", async (page) => {
  const job = await halley.post("/v1/pension-valuation?wait=100", {
    ...(await halley.example("pension-valuation", "full")),
    group_by: ["sex"],
  });
  await page.goto(`/#/jobs/${job.id}`);
  await page.getByText("Explore the tables").click();
  await shows(page, ".explorer", "1 to 25 of 300 rows");
  await page.getByText("Total liability: 36,241,238").click();
  await press(page, "active");
  await shows(page, ".explorer", "of 120 rows");
  await press(page, "Next");
  await shows(page, ".explorer", "26 to 50 of 120");
  await box(page, "Column to filter").selectOption("liability");
  await box(page, "Comparison").selectOption("gt");
  await box(page, "Value to filter by").fill("310,286");
  await press(page, "Filter");
  await press(page, "Liability");
  // The reference figure of member 1 is 310,286.11, so that member comes first.
  await shows(page, '.explorer [aria-busy="false"] tbody tr:first-child', "310,286");
  await press(page, "1");
  await shows(page, "#trace", "44,500");
  await assertUsable(page, "a trace");
  const tooltips = await page.locator("#report .wide .values title").allTextContents();
  assert.ok(
    tooltips.some((text) => /Active\n.*17,000,356/.test(text)),
    tooltips.at(-1),
  );
});

halley.scenario("a policy opens to its trace", async (page) => {
  const job = await halley.post("/v1/life-projection?wait=100", await halley.example("life-projection", "capital"));
  await page.goto(`/#/jobs/${job.id}`);
  await page.getByText("Explore the tables").click();
  await page.getByText("Total best estimate").click();
  await page.locator(".groups button").first().click();
  await page.locator('.explorer [aria-busy="false"] tbody button').first().click();
  await page.locator("#trace tbody tr").nth(11).waitFor();
  await page.getByRole("button", { name: "Measure the risk of this book" }).waitFor();
});

halley.scenario("the API reference loads under its policy", async (page) => {
  await page.goto("/");
  await page.getByRole("link", { name: "API reference" }).click();
  await page.getByText("Get a job's report as a workbook").waitFor();
  assert.match(page.url(), /\/docs\/$/);
});
