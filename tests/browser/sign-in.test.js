import assert from "node:assert/strict";
import { shows, signIn } from "./actions.js";
import { assertUsable, harness } from "./harness.js";

const halley = harness();

halley.scenario("the console signs in with a key, and shows only that team's jobs", async (page) => {
  const [pricing, reserving] = ["pricing", "reserving"].map((team) => halley.keys("create", "--team", team));
  await page.goto("/#/methods/loss-reserve");
  await signIn(page, "halley_wrong");
  assert.match(await page.getByRole("alert").textContent(), /unknown or has been revoked/);
  await assertUsable(page, "signing in");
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

halley.scenario("when a key ends, every tab forgets its team", async (page) => {
  const [first, second] = ["first", "second"].map((team) => halley.keys("create", "--team", team));
  const secret = "Secret segment";
  const triangle = [1, 2].flatMap((origin) =>
    [1, 2].slice(0, 3 - origin).map((development) => ({ segment: secret, origin, development, value: development })),
  );
  const posted = await fetch(`${halley.url}/v1/loss-reserve?wait=60`, {
    method: "POST",
    headers: { authorization: `Bearer ${first}` },
    body: JSON.stringify({ triangle, cumulative: true }),
  });
  const { id } = await posted.json();
  const other = await page.context().newPage();
  await page.goto(`/#/jobs/${id}`);
  await signIn(page, first);
  await page.locator("#report").waitFor();
  // A new tab takes the key from the one that is open.
  await other.goto(`/#/jobs/${id}`);
  await other.locator("#report").waitFor();
  await page.getByText("Copy into a new request").click();
  await page.locator("#curl").getByText(secret).waitFor({ state: "attached" });

  halley.keys("revoke", first);
  await page.goto("/#/jobs");
  for (const tab of [page, other]) await tab.getByRole("heading", { name: "Sign in" }).waitFor();
  await signIn(page, second);
  await page.getByText("Team second").waitFor();
  await page.goto("/#/methods/loss-reserve");
  await page.locator("#curl").waitFor({ state: "attached" });
  for (const tab of [page, other]) assert.ok(!(await tab.content()).includes(secret));

  await signIn(other, second);
  await other.getByText("Sign out").click();
  await page.getByRole("heading", { name: "Sign in" }).waitFor();
});

halley.scenario("a key that only reads is offered nothing that it cannot do", async (page) => {
  const [writer, reader] = [[], ["--read-only"]].map((flags) => halley.keys("create", "--team", "audit", ...flags));
  const body = JSON.stringify(await halley.example("loss-reserve"));
  const posted = await fetch(`${halley.url}/v1/loss-reserve?wait=60`, {
    method: "POST",
    headers: { authorization: `Bearer ${writer}` },
    body,
  });
  await page.goto(`/#/jobs/${(await posted.json()).id}`);
  await signIn(page, reader);
  await page.locator("#report").waitFor();
  await shows(page, ".team", "read-only");
  assert.ok((await page.getByText("Sign out").boundingBox()).y < 200);
  assert.equal(await page.getByRole("button", { name: "Verify" }).count(), 0);
});
