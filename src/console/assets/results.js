// What the page of a job and that of a batch both offer once it has ended.

import { call, read } from "./api.js";
import { element } from "./dom.js";
import { labelBadges, timestamp } from "./job-status.js";

/**
 * Runs the job or the batch again, and shows it beside its repeat.
 * @param {string} route such as `/v1/jobs/ID`
 */
export async function verify(route) {
  const response = await call(`${route}/verify?wait=0`, { method: "POST" });
  location.hash = `#${response.headers.get("location")?.slice("/v1".length)}`;
}

/**
 * Links to comparisons with the latest of a list, each from the older to the newer.
 * @param {Summary} own
 * @param {{kind: "jobs" | "batches", filter: string, title: string}} list
 * @param {AbortSignal} signal
 */
export async function comparisonLinks(own, { kind, filter, title }, signal) {
  /** @type {{items: Summary[]}} */
  const { items } = await read(`/v1/${kind}${filter}`, { signal });
  const links = items
    .filter((other) => other.id !== own.id)
    .map((other) => {
      const pair = Date.parse(other.created_at) < Date.parse(own.created_at) ? [other.id, own.id] : [own.id, other.id];
      return element(
        "li",
        {},
        element("a", { href: `#/${kind}/${pair.join("/compare/")}` }, timestamp(other.created_at)),
        " ",
        labelBadges(other),
      );
    });
  return (
    links.length > 0 &&
    element("details", { class: "downloads" }, element("summary", {}, title), element("ul", {}, links))
  );
}

/**
 * The sections of the server's own report, in a shadow root that keeps its styles and the console's apart.
 * @param {string} route such as `/v1/jobs/ID`
 * @param {AbortSignal} signal
 */
export async function report(route, signal) {
  const markup = await (await call(`${route}/report.html`, { signal })).text();
  const page = new DOMParser().parseFromString(markup, "text/html");
  const styles = new CSSStyleSheet();
  styles.replaceSync(page.querySelector("style")?.textContent ?? "");
  const host = element("article", { id: "report", class: "card", "aria-label": "Report" });
  const root = host.attachShadow({ mode: "open" });
  root.adoptedStyleSheets = [styles];
  root.append(element("div", { class: "report", part: "report" }, [...page.querySelectorAll("section")]));
  return host;
}
