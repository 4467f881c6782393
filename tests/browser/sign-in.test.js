import assert from "node:assert/strict";
import { harness } from "./harness.js";

const halley = harness();

async function signIn(page, key) {
  await page.getByLabel("API key").fill(key);
  await page.keyboard.press("Enter");
}

halley.scenario("the console signs in with a key, and shows only that team's jobs", async (page) => {
  const [pricing, reserving] = ["pricing", "reserving"].map((team) => halley.keys("create", "--team", team));
  await page.goto("/#/methods/loss-reserve");
  await signIn(page, "halley_wrong");
  assert.match(await page.getByRole("alert").textContent(), /unknown or has been revoked/);
  await signIn(page, pricing);
  assert.match(await page.locator("#curl").textContent(), /Bearer \$HALLEY_KEY/);
  assert.ok(!(await page.content()).includes(pricing));
  await page.getByRole("button", { name: "Run" }).click();
  await page.locator("#report").getByText("18,680,856").first().waitFor();
  await Promise.all([page.waitForEvent("download"), page.getByText("Download workbook").click()]);

  await page.getByText("Sign out").click();
  await signIn(page, reserving);
  assert.match(await page.getByRole("alert").textContent(), /no job with this id/);
  halley.keys("revoke", reserving);
  await page.getByRole("link", { name: "Jobs" }).click();
  await page.getByRole("heading", { name: "Sign in" }).waitFor();
});
