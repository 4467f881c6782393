// What a reader does on a page, and what the tests read from it.

import { readFile } from "node:fs/promises";

export const data = (name) => readFile(new URL(`../data/${name}`, import.meta.url));
export const RAA = String(await data("raa_wide.csv"));
/** Mack's chain-ladder reserve for the RAA triangle. */
export const RAA_RESERVE = "52,135";

export const press = (page, name) => page.getByRole("button", { name, exact: true }).click();
export const figure = (page) => page.locator("#report .value").first().textContent();
export const idInAddress = (page) => page.url().split("/").at(-1);
export const field = (page, pointer) => page.locator(`[data-pointer="${pointer}"]`);
export const box = (page, label) => page.getByLabel(label, { exact: true });
/** Waits until the element has this text. */
export const shows = (page, selector, hasText) => page.locator(selector, { hasText }).first().waitFor();

export const choose = (page, label, name, content) =>
  box(page, label).setInputFiles({ name, mimeType: "text/csv", buffer: Buffer.from(content) });

export async function attach(page, table, name, content) {
  await choose(page, `File for ${table}`, name, content);
  await shows(page, ".file bdi", name);
}

export function paste(target, text) {
  return target.evaluate((target, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    target.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
  }, text);
}

export function drop(page, name, text) {
  return page
    .locator(".drop")
    .first()
    .evaluate(
      (target, file) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([file.text], file.name));
        target.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
      },
      { name, text },
    );
}

/** The request that the form would send. */
export async function sent(page) {
  await press(page, "JSON");
  const request = JSON.parse(await page.locator("#json").inputValue());
  await press(page, "Form");
  return request;
}

export async function startEmpty(page, method) {
  await page.goto(`/#/methods/${method}`);
  await page.locator(`nav [aria-current][href$="/${method}"]`).waitFor({ state: "attached" });
  await page.getByLabel("Start from").selectOption("blank");
}

export async function download(page, name) {
  const [file] = await Promise.all([page.waitForEvent("download"), press(page, name)]);
  return { name: file.suggestedFilename(), content: await readFile(await file.path()) };
}

export async function tabTo(page, target) {
  await target.waitFor();
  for (let presses = 0; presses < 200; presses++) {
    await page.keyboard.press("Tab");
    if (await target.evaluate((node) => node === document.activeElement)) return;
  }
  throw new Error(`Tab never reaches ${target}`);
}

export async function signIn(page, key) {
  await page.getByLabel("API key").fill(key);
  await page.keyboard.press("Enter");
}
