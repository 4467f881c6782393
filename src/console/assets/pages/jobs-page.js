// Past jobs, newest first. The filters are in the address, so a view can be bookmarked and gone back to.

import { h } from "preact";
import { useLayoutEffect } from "preact/hooks";
import { useActions } from "../common/hooks.js";
import { labelBadges, methodTitle, runningTime, STATUSES, statusBadge, timestamp } from "../common/job-status.js";
import { useList } from "../common/paged-list.js";
import {
  actionButton,
  actionFault,
  actionRow,
  button,
  Heading,
  labelled,
  loadingFault,
  table,
} from "../common/widgets.js";
import { parseLabels, words } from "../common/wording.js";
import { copyIntoRequest } from "./copying.js";

const JOB_ID = /[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/i;

/** @param {Visit} visit */
export function JobsPage({ catalogue, query }) {
  /** @type {Loaded<{items: Job[], hasMore: boolean}>} */
  const list = useList(`/v1/jobs?${apiFilters(query)}`, Number(query.get("pages")) || 1);
  const actions = useActions();
  /** @param {Job} job */
  const row = (job) => [
    h("a", { href: `#/jobs/${job.id}` }, methodTitle(catalogue, job.method)),
    statusBadge(job),
    timestamp(job.created_at),
    runningTime(job),
    labelBadges(job),
    actionButton(actions, "Copy", () => copyIntoRequest(job), { class: "quiet", title: "Copy into a new request" }),
  ];
  const rows = table(
    "jobs",
    ["Method", "Status", "Created", "Took", "Labels", "Request"],
    list.value?.items.map(row) ?? [],
  );
  return [
    h(Heading, { title: "Jobs" }),
    filterForm(catalogue, query),
    actionFault(actions),
    h(ListCard, { list, query, noun: "jobs", whenEmpty: "No job matches." }, rows),
  ];
}

/**
 * The frame of a list. The address holds how many pages are shown, and the history how far they were scrolled.
 * @param {{list: Loaded<{items: unknown[], hasMore: boolean}>, query: URLSearchParams, noun: string, whenEmpty: string, children?: import("preact").ComponentChildren}} props
 */
export function ListCard({ list, query, noun, whenEmpty, children }) {
  const count = list.value?.items.length;
  useLayoutEffect(() => {
    if (count !== undefined && history.state?.scrolled) scrollTo(0, history.state.scrolled);
  }, [count === undefined]);
  const onClickCapture = () => history.replaceState({ scrolled: scrollY }, "");
  const showOlder = () => {
    const longer = new URLSearchParams(query);
    longer.set("pages", String((Number(query.get("pages")) || 1) + 1));
    location.replace(`#/${noun}?${longer}`);
  };
  const status = !list.isCurrent ? "Loading…" : count === 0 ? whenEmpty : `${count} shown.`;
  return [
    loadingFault(list),
    h(
      "div",
      { class: "card part", onClickCapture },
      Boolean(count) && children,
      actionRow(
        h("p", { class: "hint", role: "status" }, status),
        list.value?.hasMore && button(`Show older ${noun}`, showOlder),
      ),
    ),
  ];
}

/**
 * Dates are whole days in the reader's time zone.
 * @param {URLSearchParams} query
 */
function apiFilters(query) {
  const filters = new URLSearchParams([...query].filter(([name]) => ["method", "status"].includes(name)));
  for (const label of parseLabels(query.get("label") ?? "")) filters.append("label", label);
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
 * Its controls keep their own values until it is sent.
 * @param {Catalogue} catalogue
 * @param {URLSearchParams} query
 */
function filterForm(catalogue, query) {
  /** @type {(text: string, name: string, options: string[][]) => import("preact").VNode} */
  const choice = (text, name, options) => {
    const items = [["", "Any"], ...options].map(([value, text]) =>
      h("option", { value, defaultSelected: value === query.get(name) }, text),
    );
    return labelled(text, `filter-${name}`, (attributes) => h("select", { ...attributes, name }, items));
  };
  /** @type {(text: string, name: string, type: string, placeholder?: string) => import("preact").VNode} */
  const input = (text, name, type, placeholder) =>
    labelled(text, `filter-${name}`, (attributes) =>
      h("input", { ...attributes, name, type, placeholder, defaultValue: query.get(name) ?? "" }),
    );
  /** @param {SubmitEvent} event */
  const onSubmit = (event) => {
    event.preventDefault();
    const given = [...new FormData(/** @type {HTMLFormElement} */ (event.target))].map(([name, value]) => [
      name,
      String(value).trim(),
    ]);
    const filters = new URLSearchParams(given.filter(([, value]) => value));
    const label = filters.get("label") ?? "";
    const id = /^[\w.-]+\s*:(?!\/\/)/.test(label) ? undefined : JOB_ID.exec(label)?.[0];
    location.hash = id ? `#/jobs/${id.toLowerCase()}` : `#/jobs?${filters}`;
  };
  return h(
    "form",
    { key: String(query), class: "toolbar filters", onSubmit },
    choice(
      "Method",
      "method",
      catalogue.methods.map(({ name, title }) => [name, title]),
    ),
    choice(
      "Status",
      "status",
      STATUSES.map((status) => [status, words(status)]),
    ),
    input("Labels, or a job's id", "label", "text", "quarter:2026Q4, book:motor"),
    input("From", "from", "date"),
    input("To", "to", "date"),
    h("button", { class: "primary" }, "Filter"),
  );
}
