// Shows the page that the address names after its #.

import * as api from "./api.js";
import { batchComparePage } from "./batch-compare-page.js";
import { batchesPage, batchPage } from "./batch-pages.js";
import { comparePage } from "./compare-page.js";
import { alertBox, button, element, fill } from "./dom.js";
import { homePage, navigationLinks } from "./home-page.js";
import { jobPage } from "./job-page.js";
import { jobsPage } from "./jobs-page.js";
import { requestPage } from "./request-page.js";
import { signedInAs, signInPage } from "./sign-in.js";

/** @type {[RegExp, (visit: Visit, part: string) => HTMLElement[] | Promise<HTMLElement[]>][]} */
const PAGES = [
  [/^\/?$/, homePage],
  [/^\/methods\/([\w-]+)$/, requestPage],
  [/^\/jobs$/, jobsPage],
  [/^\/jobs\/([\w-]+)$/, jobPage],
  [/^\/jobs\/([\w-]+\/compare\/[\w-]+)$/, comparePage],
  [/^\/batches$/, batchesPage],
  [/^\/batches\/([\w-]+)$/, batchPage],
  [/^\/batches\/([\w-]+\/compare\/[\w-]+)$/, batchComparePage],
];

const byId = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));
const [main, navigation, menu] = [byId("page"), byId("navigation"), byId("menu")];
/** @type {Catalogue | undefined} */
let catalogue;
/** @type {AbortController | undefined} */
let leaving;

/**
 * @param {string} route
 * @param {URLSearchParams} query
 * @param {AbortSignal} signal
 */
async function content(route, query, signal) {
  try {
    if (!catalogue) {
      catalogue = await api.catalogue();
      fill(navigation, navigationLinks(catalogue), signedInAs(catalogue.caller));
    }
    for (const [pattern, page] of PAGES) {
      const match = pattern.exec(route);
      if (match) return await page({ catalogue, query, signal }, match[1] ?? "");
    }
    throw new Error("There is no such page.");
  } catch (error) {
    if (error instanceof api.ApiError && error.problem.status === 401) {
      // If a team has been shown, the page is already loading again.
      if (catalogue) return [];
      const complaint = api.hasKey() ? error.message : api.takeComplaint();
      api.setKey(undefined);
      return signInPage(complaint, show);
    }
    return [element("h1", {}, "This page cannot be shown"), alertBox(api.messageOf(error)), button("Try again", show)];
  }
}

async function show() {
  const isFirst = !leaving;
  leaving?.abort();
  leaving = new AbortController();
  const { signal } = leaving;
  const [route = "", query] = location.hash.slice(1).split("?");
  if (isFirst) fill(main, element("p", { class: "hint" }, "Loading…"));
  const page = await content(route, new URLSearchParams(query), signal);
  if (signal.aborted) return;
  fill(main, page);
  document.title = `${main.querySelector("h1")?.textContent} · Halley`;
  for (const link of navigation.querySelectorAll("a")) link.ariaCurrent = link.hash === `#${route}` ? "page" : null;
  menu.ariaExpanded = "false";
  scrollTo(0, 0);
  if (!isFirst) main.focus({ preventScroll: true });
}

byId("skip").addEventListener("click", () => main.focus());
menu.addEventListener("click", () => {
  menu.ariaExpanded = String(menu.ariaExpanded !== "true");
});
// A file dropped beside its target would otherwise replace the page, and the request with it.
for (const name of ["dragover", "drop"]) {
  addEventListener(name, (event) => {
    if (event instanceof DragEvent && event.dataTransfer?.types.includes("Files")) event.preventDefault();
  });
}
addEventListener("hashchange", show);
show();
