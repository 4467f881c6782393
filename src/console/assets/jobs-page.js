// Past jobs, newest first. The filters are in the address, so a view can be bookmarked.

import { ApiError, messageOf, read } from "./api.js";
import { alertBox, button, element, fill, labelled, select, words } from "./dom.js";
import {
  copyIntoRequest,
  labelBadges,
  methodTitle,
  runningTime,
  STATUSES,
  statusBadge,
  timestamp,
} from "./job-status.js";

/** @param {Visit} visit */
export async function jobsPage({ catalogue, query, signal }) {
  const [rows, notice] = [element("tbody"), element("div")];
  const headings = ["Method", "Status", "Created", "Took", "Labels", "Request"].map((text) =>
    element("th", { scope: "col" }, text),
  );
  const table = element("table", { class: "jobs" }, element("thead", {}, element("tr", {}, headings)), rows);
  const count = element("p", { class: "hint", role: "status" });
  /** @param {unknown} error */
  const complain = (error) => signal.aborted || fill(notice, alertBox(messageOf(error)));
  /** @param {Job} job */
  const row = (job) => {
    const link = element("a", { href: `#/jobs/${job.id}` }, methodTitle(catalogue, job));
    const copy = button("Copy", () => copyIntoRequest(job).catch(complain), {
      class: "quiet",
      title: "Copy into a new request",
    });
    const cells = [link, statusBadge(job), timestamp(job.created_at), runningTime(job), labelBadges(job), copy];
    return element(
      "tr",
      {},
      cells.map((cell) => element("td", {}, cell)),
    );
  };

  /** @type {string | null} */
  let cursor = null;
  const load = async () => {
    const [filters, asked] = [apiFilters(query), cursor];
    if (asked) filters.set("cursor", asked);
    /** @type {{items: Job[], next: string | null}} */
    const page = await read(`/v1/jobs?${filters}`, { signal });
    if (asked !== cursor) return;
    const added = page.items.map(row);
    rows.append(...added);
    if (asked) added[0]?.querySelector("a")?.focus();
    cursor = page.next;
    more.hidden = !cursor;
    count.textContent = rows.children.length === 0 ? "No job matches." : `${rows.children.length} shown.`;
  };
  const more = button("Show older jobs", () => load().catch(complain), { hidden: true });
  await load().catch((error) => {
    if (error instanceof ApiError && error.problem.status === 401) throw error;
    complain(error);
  });
  const list = element(
    "div",
    { class: "card" },
    element("div", { class: "scroller" }, table),
    element("div", { class: "actions" }, count, more),
  );
  return [element("h1", {}, "Jobs"), filterForm(catalogue, query), notice, list];
}

/**
 * Dates are whole days in the reader's time zone.
 * @param {URLSearchParams} query
 */
function apiFilters(query) {
  const filters = new URLSearchParams([...query].filter(([name]) => ["method", "status", "label"].includes(name)));
  /** @type {[string, string, number][]} */
  const bounds = [
    ["from", "created_from", 0],
    ["to", "created_before", 1],
  ];
  for (const [name, parameter, daysLater] of bounds) {
    const day = new Date(`${query.get(name)}T00:00`);
    if (day.setDate(day.getDate() + daysLater)) filters.set(parameter, day.toISOString());
  }
  return filters;
}

/**
 * @param {Catalogue} catalogue
 * @param {URLSearchParams} query
 */
function filterForm(catalogue, query) {
  /** @type {(name: string, options: [string, string][]) => HTMLElement} */
  const choice = (name, options) =>
    select([["", "Any"], ...options], query.get(name) ?? "", { id: `filter-${name}`, name });
  /** @type {(name: string, type: string, placeholder?: string) => HTMLElement} */
  const input = (name, type, placeholder) =>
    element("input", { id: `filter-${name}`, name, type, placeholder, value: query.get(name) ?? "" });
  const form = element(
    "form",
    { class: "toolbar filters" },
    labelled(
      "Method",
      choice(
        "method",
        catalogue.methods.map(({ name, title }) => [name, title]),
      ),
    ),
    labelled(
      "Status",
      choice(
        "status",
        STATUSES.map((status) => [status, words(status)]),
      ),
    ),
    labelled("Label", input("label", "text", "quarter:2026Q4")),
    labelled("From", input("from", "date")),
    labelled("To", input("to", "date")),
    element("button", { class: "primary" }, "Filter"),
  );
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const given = [...new FormData(form)]
      .map(([name, value]) => [name, String(value).trim()])
      .filter(([, value]) => value);
    const hash = `#/jobs?${new URLSearchParams(given)}`;
    // The same filters again refresh the list.
    if (location.hash === hash) dispatchEvent(new Event("hashchange"));
    else location.hash = hash;
  });
  return form;
}
