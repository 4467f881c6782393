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
