import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { assertNoSidewaysScroll, harness } from "./harness.js";

const halley = harness();
const cells = (page, table) => page.locator(`${table} tbody tr`).first().locator("td").allTextContents();

halley.scenario("a job is compared with an earlier one, and verified", async (page) => {
  const value = (rate, label) =>
    halley.post(`/v1/reserve-discounting?wait=60&label=quarter:${label}`, {
      cash_flows: [{ time: 1, amount: 105_000 }],
      curve: { flat_rate: rate },
      simulation: { seed: 1 },
    });
  await value(0.05, "<b>Q3</b>");
  const { id } = await value(0, "Q4");
  await page.setViewportSize({ width: 360, height: 740 });
  await page.goto(`/#/jobs/${id}`);
  await page.getByText("Compare with another job").click();
  await page.locator("li", { hasText: "quarter:<b>Q3</b>" }).getByRole("link").click();
  assert.match(await page.locator("#verdict").textContent(), /^The results differ/);
  assert.deepEqual((await cells(page, ".moves")).slice(1), ["100,000", "105,000", "+5,000", "+5%"]);
  assert.deepEqual(await cells(page, ".differences"), ["curve.flat_rate", "", "Changed", "0.05", "0"]);
  await assertNoSidewaysScroll(page, "the comparison");

  await page.getByRole("link", { name: "After" }).click();
  await page.getByRole("button", { name: "Verify" }).click();
  assert.match(await page.locator("#verdict").textContent(), /^The results are identical/);
});

halley.scenario("a batch's report shows its steps' figures and its sweep", async (page) => {
  const batch = JSON.parse(await readFile(new URL("../../examples/batches/life.json", import.meta.url), "utf8"));
  const { id } = await halley.post("/v1/batches?wait=100", batch);
  await page.goto(`/v1/batches/${id}/report.html`);
  assert.match(await page.locator("#figures dt").first().textContent(), /^fit: /);
  assert.match(await page.locator("figure h3").first().textContent(), /^annuities: /);
  await assertNoSidewaysScroll(page, "the report");
});

halley.scenario("a batch shows its checks, and is compared with an earlier one and verified", async (page) => {
  const value = (rate, label) =>
    halley.post(`/v1/batches?wait=60&label=close:${label}`, {
      parameters: { rate },
      steps: [
        {
          name: "value",
          method: "reserve-discounting",
          request: { cash_flows: [{ time: 1, amount: 105_000 }] },
          inputs: { "curve.flat_rate": { parameter: "rate" } },
        },
      ],
      checks: [{ name: "<i>Cover</i>", step: "value", figure: "discounted_reserve", maximum: 200_000 }],
      seed: 1,
    });
  await value(0.05, "Q3");
  await value(0, "Q4");
  await page.setViewportSize({ width: 360, height: 740 });
  await page.goto("/#/batches");
  await page.locator("tr", { hasText: "close:Q4" }).getByRole("link").click();
  await page.getByText("Compare with another batch").click();
  assert.deepEqual((await cells(page, ".checks")).slice(0, 3), ["<i>Cover</i>", "value", "Passed"]);
  await assertNoSidewaysScroll(page, "the batch");

  await page.locator("li", { hasText: "close:Q3" }).getByRole("link").click();
  assert.match(await page.locator("#verdict").textContent(), /^The results differ/);
  assert.deepEqual(await cells(page, ".differences"), ["parameters.rate", "", "Changed", "0.05", "0"]);
  assert.deepEqual((await cells(page, ".moves")).slice(1), ["100,000", "105,000", "+5,000", "+5%"]);
  await assertNoSidewaysScroll(page, "the comparison");

  await page.getByRole("link", { name: "After" }).click();
  await page.getByRole("button", { name: "Verify" }).click();
  assert.match(await page.locator("#verdict").textContent(), /^The results are identical/);
});
