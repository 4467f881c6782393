import assert from "node:assert/strict";
import { assertNoSidewaysScroll, harness } from "./harness.js";

const halley = harness();
/** A4 less the page's margins, in CSS pixels. */
const PRINTED_WIDTH = 703;

/** Runs in the page. */
function chartFaults() {
  const overlap = (a, b) =>
    Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 &&
    Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 3;
  const shown = [...document.querySelectorAll(".plot svg")].filter((plot) => plot.checkVisibility());
  return shown.flatMap((plot) => {
    const [frame, title] = [plot.getBoundingClientRect(), plot.closest("figure").querySelector("h3").textContent];
    const texts = [...plot.querySelectorAll("text")].map((text) => [
      text.textContent.trim(),
      text.getBoundingClientRect(),
    ]);
    const faults = texts.flatMap(([text, box], index) => {
      const isInside =
        box.left >= frame.left - 1 &&
        box.right <= frame.right + 1 &&
        box.top >= frame.top - 1 &&
        box.bottom <= frame.bottom + 1;
      const covered = texts.slice(index + 1).filter(([, other]) => overlap(box, other));
      return [...(isInside ? [] : [`${text} is clipped`]), ...covered.map(([other]) => `${text} covers ${other}`)];
    });
    const labels = plot.closest("[aria-label]").ariaLabel.split(" against ");
    if (!labels.every((label) => texts.some(([text]) => text === label))) faults.push("an axis has no label");
    return faults.map((fault) => `${title}: ${fault}`);
  });
}

/** In pixels, as drawn. Runs in the page. */
function smallestChartText() {
  const shown = [...document.querySelectorAll(".plot svg text")].filter((text) =>
    text.closest("svg").checkVisibility(),
  );
  const scale = (text) => Math.hypot(text.getScreenCTM().a, text.getScreenCTM().b);
  return Math.min(...shown.map((text) => Number.parseFloat(getComputedStyle(text).fontSize) * scale(text)));
}

async function assertReadable(page, method, name, request) {
  const job = await halley.post(`/v1/${method}?wait=100`, request);
  await page.emulateMedia({ media: "screen" });
  await page.setViewportSize({ width: 1200, height: 900 });
  await page.goto(`/v1/jobs/${job.id}/report.html`);
  assert.ok((await page.locator("figure").count()) > 0, name);
  assert.deepEqual(await page.evaluate(chartFaults), [], name);
  await page.setViewportSize({ width: 360, height: 740 });
  await assertNoSidewaysScroll(page, `${name} in a narrow window`);
  assert.deepEqual(await page.evaluate(chartFaults), [], `${name} in a narrow window`);
  assert.ok((await page.evaluate(smallestChartText)) >= 10, `${name} has small text in a narrow window`);
  await page.emulateMedia({ media: "print" });
  await page.setViewportSize({ width: PRINTED_WIDTH, height: 900 });
  await assertNoSidewaysScroll(page, `${name} in print`);
}

halley.scenario("no example's report has clipped or overlapping text, on screen or in print", async (page) => {
  for (const [method, name, request] of await halley.examples()) {
    await assertReadable(page, method, `${method}/${name}`, request);
  }
});

halley.scenario("nor has one with many long names, or with a large triangle", async (page) => {
  const range = (length) => Array.from({ length }, (_, index) => index);
  const premiums = range(40).flatMap((market) =>
    range(12).map((firm) => ({
      market: `${market} ${["WORKERS COMPENSATION MASSACHUSETTS", "自動車損害賠償責任保険と海上保険と火災保険"][market % 2]}`,
      firm: `${firm}${"x".repeat(120)}`,
      premium: 1e9 * (1 + firm) ** (market / 15),
    })),
  );
  const merging_firms = premiums.slice(7, 9).map(({ firm }) => firm);
  await assertReadable(page, "concentration", "long names", { premiums, merging_firms });

  const triangle = range(48).flatMap((origin) =>
    range(48 - origin).map((age) => ({
      origin: `${2010 + Math.floor(origin / 4)}Q${1 + (origin % 4)}`,
      development: 3 * (age + 1),
      value: 1e10 * 0.85 ** age * (1.2 + Math.sin(7 * origin + age * age)),
    })),
  );
  await assertReadable(page, "loss-reserve", "48 quarters", { triangle, cumulative: false });
});
