// Nothing that is typed is lost or changed unseen, and a form says what it needs.

import assert from "node:assert/strict";
import { attach, box, field, figure, paste, press, sent, shows, startEmpty } from "./actions.js";
import { assertUsable, harness } from "./harness.js";

const halley = harness();

halley.scenario("a request outlasts a reload, the API reference and a restart of the server", async (page) => {
  await page.goto("/#/methods/pension-contributions");
  await field(page, "/initial_fund").locator("input").fill("1,000,000");
  await field(page, "/valuation_rate").locator("input").fill("5.5%");
  await page.getByRole("link", { name: "API reference" }).click();
  await page.waitForURL(/docs/);
  await page.goBack();
  await halley.stop("SIGKILL");
  await halley.start();
  await page.reload();
  assert.equal(await field(page, "/valuation_rate").locator("input").inputValue(), "5.5%");
  const { initial_fund, valuation_rate } = await sent(page);
  assert.deepEqual([initial_fund, valuation_rate], [1e6, 0.055]);
  await shows(page, "#readiness", "Ready to run");
  await assertUsable(page, "a request");
});

halley.scenario("a change of type hides what it cannot use, and every deletion can be undone", async (page) => {
  await page.goto("/#/methods/life-surplus");
  const before = await sent(page);
  const type = field(page, "/return_model/type").locator("select");
  await field(page, "/return_model")
    .first()
    .locator("details")
    .evaluateAll((folds) => folds.map((fold) => fold.setAttribute("open", "")));
  for (const other of ["moving_average", "", before.return_model.type]) await type.selectOption(other);
  assert.deepEqual(await sent(page), before);

  await page.goto("/#/methods/reserve-risk");
  await shows(page, "h1", /risk/i);
  const { contracts } = await sent(page);
  await press(page, "Remove row 1");
  await field(page, "/contracts").getByText("Clear").click();
  await page.getByLabel("Start from").selectOption("blank");
  await page.reload();
  for (let step = 0; step < 3; step++) await press(page, "Undo");
  assert.deepEqual((await sent(page)).contracts, contracts);
});

halley.scenario("a list takes pastes, names with commas and long numbers as they are", async (page) => {
  await page.goto("/#/methods/loss-reserve");
  await page.locator("#field-more > summary").click();
  await box(page, "Selected factors").fill("3");
  await paste(box(page, "Selected factors"), "1.7\t\t1.4\r\n");
  assert.deepEqual((await sent(page)).selected_factors, [3, 1.7, null, 1.4]);

  await page.goto("/#/methods/concentration");
  await shows(page, "h1", /concentration/i);
  await press(page, "JSON");
  await page.locator("#json").fill('{"merging_firms": [], "simulation": 9007199254740993}');
  await press(page, "Form");
  assert.equal(await box(page, "Merging firms").inputValue(), "[]");
  assert.equal(await box(page, "Simulation").inputValue(), "9007199254740993");
  await box(page, "Merging firms").fill("Acme, Inc.; Best");
  assert.deepEqual((await sent(page)).merging_firms, ["Acme, Inc.", "Best"]);
});

halley.scenario("a fault is marked in the form's words, links to its field, and goes once mended", async (page) => {
  await page.goto("/#/methods/reserve-risk");
  await box(page, "Row 2, Term").fill("0");
  await field(page, "/rate_model/short_rate").locator("input").fill("3,5");
  await press(page, "Run");
  await shows(page, '[data-pointer="/contracts"] > .fault', /^Contracts, row 2, Term is 0/);
  assert.doesNotMatch(await page.getByRole("alert").textContent(), /`|\[1\]|short_rate/);
  await assertUsable(page, "a refusal");
  await page.getByRole("alert").getByRole("button", { name: "Short rate" }).click();
  assert.equal(await page.locator(":focus").inputValue(), "3,5");
  await page.locator(":focus").fill("3.5%");
  await press(page, "Remove row 1");
  await page.locator('[aria-label="Row 1, Term"][aria-invalid]').waitFor();
  assert.equal(await page.locator("[aria-invalid]").count(), 1);

  await press(page, "JSON");
  await page.locator("#json").fill('{"horizn": 1');
  await press(page, "Run");
  await shows(page, '[role="alert"]', /line 1/);
  await page.locator("#json").fill('{"horizn": 1}');
  await press(page, "Run");
  await shows(page, '[data-pointer="/horizn"] > .fault', /horizon/i);
});

halley.scenario("an empty request shows what it needs before it is run", async (page) => {
  const needs = {
    "pension-contributions": ["projections", "return_mean"],
    immunization: ["bonds", "wealth"],
    concentration: ["premiums"],
  };
  for (const [method, names] of Object.entries(needs)) {
    await startEmpty(page, method);
    await shows(page, "#readiness", "Before it can run");
    for (const name of names) assert.ok(await field(page, `/${name}`).isVisible(), name);
  }
  await startEmpty(page, "reserve-discounting");
  await field(page, "/cash_flows").getByText("Add a row").click();
  assert.ok(await box(page, "Row 1, Time").isVisible());

  await startEmpty(page, "immunization");
  const bonds = field(page, "/bonds");
  await bonds.getByText("Add a row").click();
  await box(page, "Row 1, Coupon rate").fill("4%");
  const columns = await bonds.locator("thead th").count();
  await bonds.getByText("Add a row").click();
  assert.ok(columns > 2);
  assert.equal(await bonds.locator("thead th").count(), columns);
});

halley.scenario("a triangle is typed from empty with a spreadsheet's keys and pastes", async (page) => {
  await startEmpty(page, "loss-reserve");
  await press(page, "Type a triangle");
  await page.locator('[aria-label="Row 1, column 1"]:focus').waitFor();
  await paste(box(page, "Row 1, column 1"), "1,000\t1,500\t1,800\n");
  await page.keyboard.press("Enter");
  await page.keyboard.type("2,000");
  await page.keyboard.press("ArrowRight");
  await page.keyboard.type("3o00");
  await paste(box(page, "Row 3, column 1"), "1000\n");
  await field(page, "/cumulative").locator("select").selectOption("true");
  await page.locator('[aria-label="Row 2, column 2"][aria-invalid]').waitFor();
  await shows(page, ".fault", /^Triangle, row 2, column 2 is "3o00"/);
  await box(page, "Row 2, column 2").fill("3,000");
  await press(page, "Run");
  assert.equal(await figure(page), "1,400");
});

halley.scenario("a table takes the place of a built-in one, and a named basis takes its own", async (page) => {
  const rates = ["age,qx", ...Array.from({ length: 90 }, (_, year) => `${20 + year},0.02`)].join("\n");
  await page.goto("/#/methods/pension-valuation");
  await field(page, "/mortality_bases/male").first().locator("summary").first().click();
  await attach(page, "mortality_bases.male.table", "men.csv", rates);
  await shows(page, ".run-bar", "Builtin was cleared");
  await box(page, "Name of a new entry in mortality_bases").fill("female spouse");
  await page.keyboard.press("Enter");
  await attach(page, "mortality_bases.female spouse.table", "widows.csv", rates.replaceAll("0.02", "0.01"));
  const { male, "female spouse": widows } = (await sent(page)).mortality_bases;
  assert.deepEqual([male.builtin, male.table.dataset.length, widows.table.dataset.length], [undefined, 64, 64]);
});

halley.scenario("running again after a lost answer makes no second job", async (page) => {
  await page.goto("/#/methods/loss-reserve");
  await box(page, "Labels").fill("try: lost");
  const loseAnswer = async (route) => {
    await route.fetch();
    await route.abort();
  };
  await page.route("**/v1/loss-reserve?*", loseAnswer, { times: 1 });
  await press(page, "Run");
  await shows(page, '[role="alert"]', "did not answer");
  await page.reload();
  await press(page, "Run");
  await page.getByRole("button", { name: "Verify" }).dblclick();
  await shows(page, "#verdict", "identical");
  const { items } = await halley.get("/v1/jobs?method=loss-reserve");
  assert.deepEqual(
    ["try", "verifies"].map((name) => items.filter((job) => job.labels[name]).length),
    [1, 1],
  );
});

halley.scenario("every example is a form with labels, fits a phone, and survives retyping", async (page) => {
  await page.setViewportSize({ width: 360, height: 740 });
  for (const [method, name, request] of await halley.examples()) {
    await startEmpty(page, method);
    await page.getByLabel("Start from").selectOption(name);
    const faults = await page
      .locator(".request .card")
      .first()
      .evaluate((form) => {
        for (const fold of form.querySelectorAll("details")) fold.open = true;
        const controls = [...form.querySelectorAll("input, select")];
        const unlabelled = controls.filter((control) => !control.labels.length && !control.ariaLabel);
        const typed = controls.filter((control) => control.matches("input") && control.value);
        for (const input of typed.filter((input) => !input.closest(".grid tr:nth-child(n + 3)")))
          input.dispatchEvent(new Event("input"));
        const longJson = typed.filter((input) => input.value.startsWith("[[") && input.value.length > 500);
        return [...unlabelled, ...longJson]
          .map((control) => control.id)
          .concat(document.documentElement.scrollWidth > innerWidth ? ["too wide"] : []);
      });
    assert.deepEqual(faults, [], `${method}/${name}`);
    // An id that was a number comes back as its text, which names the same thing.
    const loosely = (json) =>
      JSON.parse(JSON.stringify(json), (_, value) => (typeof value === "number" ? String(value) : value));
    await press(page, "JSON");
    assert.deepEqual(loosely(JSON.parse(await page.locator("#json").inputValue())), loosely(request));
  }
});
