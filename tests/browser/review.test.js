// The reserve review on screen. The expected reserves are worked out by hand in the comments.

import assert from "node:assert/strict";
import {
  box,
  choose,
  data,
  drop,
  field,
  figure,
  idInAddress,
  press,
  RAA,
  RAA_RESERVE,
  shows,
  tabTo,
} from "./actions.js";
import { assertUsable, harness } from "./harness.js";

const halley = harness();
/** The factors are 500/300 and 330/300, so the reserve is 20 + 200 × 5/6 = 186.7. */
const SMALL = "origin,12,24,36\n2022,100,300,330\n2023,200,200,\n2024,200,,\n";
const cell = (page, name) => page.getByRole("button", { name: new RegExp(`^${name}(,|$)`) });
const unpaid = (page, text) => shows(page, '#segment[aria-busy="false"] #unpaid dd', new RegExp(`^${text}$`));

async function start(page, text) {
  await page.goto("/#/review");
  await page.locator(".drop").waitFor();
  await drop(page, "paid.csv", text);
  await press(page, "The total up to its age");
}

halley.scenario(
  "ratios, averages, factors, tails and weights each move the reserve, and can be undone",
  async (page) => {
    await start(page, SMALL);
    await unpaid(page, "186.7");
    // Without the ratio of 3 the first factor is 1, which leaves 20 + 20.
    await cell(page, "Ratio 2022 at 12").click();
    await unpaid(page, "40");
    await press(page, "Undo");
    // Without 2023 it is 3, and the newest origin needs 200 × 2.3.
    await cell(page, "Origin 2023").click();
    await unpaid(page, "480");
    await cell(page, "Origin 2023").click();
    await cell(page, "Diagonal 2023").click();
    await unpaid(page, "40");
    await page.keyboard.press("Control+z");
    // The simple average is 2.
    await cell(page, "Simple, all at 12").click();
    await unpaid(page, "260");
    await box(page, "Factor at 12").fill("1.5");
    await unpaid(page, "150");
    // The ultimates of 880 grow by a tenth.
    await box(page, "Tail").selectOption("factor");
    await box(page, "Tail factor").fill("1.1");
    await unpaid(page, "238");

    // Half of 363 and half of 463 add 50.
    await box(page, "Your own ultimate for 2024").fill("463");
    await unpaid(page, "338");
    await box(page, "Weight of your own ultimate in 2024").fill("50");
    await shows(page, ".headline .alert", "before this change");
    await box(page, "Weight of Chain ladder, paid in 2024").fill("50");
    await unpaid(page, "288");
    await page.getByLabel(/^Note on Factor/).fill("Faster <b>settlement</b>");
    await box(page, "A note on the whole segment").fill("Agreed with claims");

    await page.reload();
    await unpaid(page, "288");
    await press(page, "Save as a job");
    assert.equal(await figure(page), "288");
    const { judgements } = (await halley.get(`/v1/jobs/${idInAddress(page)}`)).result;
    assert.deepEqual(
      judgements
        .map(({ note }) => note)
        .filter(Boolean)
        .sort(),
      ["Agreed with claims", "Faster <b>settlement</b>"],
    );
  },
);

halley.scenario("a review by keyboard alone, with a fitted tail and ranges that are the saved job's", async (page) => {
  await start(page, RAA);
  await unpaid(page, RAA_RESERVE);
  await tabTo(page, cell(page, "Origin 1981"));
  for (const key of ["ArrowDown", "ArrowRight", "Space"]) await page.keyboard.press(key);
  await page.locator('[aria-label^="Ratio 1982 at"][aria-pressed="true"]:focus').waitFor();
  await tabTo(page, box(page, "Tail"));
  await page.keyboard.type("Exp");
  await shows(page, "#segment figure h3", "Tail of the paid claims");
  await tabTo(page, page.locator("#weights button").first());
  await page.keyboard.press("ArrowRight");
  assert.match(await page.locator(":focus").getAttribute("aria-label"), /^Weight of Chain ladder/);
  await shows(page, "#range-2", "Simulated");
  const range = await page.locator("#range-2 dd").textContent();
  await assertUsable(page, "a review");

  await tabTo(page, page.getByText("Save as a job"));
  await page.keyboard.press("Enter");
  await page.locator("#report").waitFor();
  const { result } = await halley.get(`/v1/jobs/${idInAddress(page)}`);
  assert.equal(
    range,
    result.segments[0].range.simulated.levels.at(-1).quantile.toLocaleString("en", { maximumFractionDigits: 0 }),
  );
});

halley.scenario("next quarter starts from the saved job, whose judgements can then be changed", async (page) => {
  await start(page, SMALL);
  await cell(page, "Ratio 2022 at 12").click();
  await unpaid(page, "40");
  await press(page, "Save as a job");
  await press(page, "Start next quarter from it");
  await shows(page, ".lead", "carried forward");
  await drop(
    page,
    "later.csv",
    "origin,12,24,36,48\n2022,100,300,330,330\n2023,200,200,220,\n2024,200,240,,\n2025,100,,,\n",
  );
  await press(page, "The total up to its age");
  // The first factor is 440/400, so the reserve is 24 + 21. The ultimate of 2024 has gone from 220 to 264.
  await unpaid(page, "45");
  await shows(page, "#change dd", /^44$/);
  await shows(page, ".judgements", "From 2024");
  await cell(page, "Ratio 2022 at 12").click();
  await unpaid(page, "86.8");
});

halley.scenario("a ledger gives a list of segments, each with its own judgements", async (page) => {
  await page.goto("/#/review");
  await choose(page, "File of claims", "ledger.csv", await data("synthetic_ledger.csv"));
  const rows = page.locator(".segments tbody tr");
  await rows.first().getByRole("link").click();
  const before = await rows.allTextContents();
  await page
    .getByRole("button", { name: /^Diagonal/ })
    .nth(2)
    .click();
  await page.locator('#ratios [aria-pressed="true"]').first().waitFor();
  await page.locator('[aria-busy="false"] > .scroller > .segments').waitFor();
  const after = await rows.allTextContents();
  assert.deepEqual([after[0] === before[0], after[1] === before[1]], [false, true]);
  await assertUsable(page, "a ledger's review");
});

halley.scenario(
  "a workbook's sheets are taken by their names, and a choice between two is left to the reader",
  async (page) => {
    await page.goto("/#/review");
    await choose(page, "File of claims", "book.xlsx", await data("workbooks/paid_and_incurred.xlsx"));
    await shows(page, ".run-bar", "Not used: “Notes”. Paid is the sheet “Paid”. Incurred is the sheet “Incurred”.");
    await press(page, "The total up to its age");
    await unpaid(page, "186.7");
    await press(page, "Incurred");

    await press(page, "Start again");
    await choose(page, "File of claims", "book.xlsx", await data("workbooks/two_paid_sheets.xlsx"));
    await press(page, "The total up to its age");
    await shows(page, ".alert", /Paid motor.*Paid property/);
    await press(page, "Open the data and settings");
    await field(page, "/paid").getByRole("combobox", { name: "Sheet" }).selectOption("Paid property");
    await unpaid(page, "186.7");
  },
);
