// A job's tables, which the server sorts, filters and pages. A total opens to its groups, a group to its rows, and
// a policy or a member to its trace.

import { h } from "preact";
import { useState } from "preact/hooks";
import { ApiError, preview, read } from "../common/api.js";
import { useLoaded } from "../common/hooks.js";
import {
  actionRow,
  button,
  Fold,
  hint,
  labelled,
  loadingFault,
  quietButton,
  scroller,
  select,
  textOf,
} from "../common/widgets.js";
import { counted, rounded, words } from "../common/wording.js";
import { isObject, valueAt, without } from "../form/json.js";

const ROWS_PER_PAGE = 25;
/** @type {[string, string][]} */
const COMPARISONS = [
  ["contains", "contains"],
  ["eq", "is"],
  ["ne", "is not"],
  ["gt", "is above"],
  ["ge", "is at least"],
  ["lt", "is below"],
  ["le", "is at most"],
];
/** @type {Record<string, {field: string, figure: string}>} For each table by row, the request's table and its chief figure. */
const BOOKS = {
  by_policy: { field: "policies", figure: "best_estimate" },
  by_member: { field: "members", figure: "liability" },
};
/** A trace needs none of these, and they would slow it. */
const NOT_TRACED = ["previous", "benefits_paid", "capital", "guarantees"];
/** The numbers in such a column are names, and so take no separators. */
const LABEL_COLUMNS = /(^|_)(id|row|year|origin|path|scenario|seed)$/;

/** @typedef {{column: string, comparison: string, value: string}} Filter */
/** @typedef {{table: string, filters: Filter[], sort: string, offset: number}} View */

/** @param {{job: Job}} props */
export function Explorer({ job }) {
  const byRow = job.tables.find((table) => table in BOOKS);
  const start = (/** @type {string} */ table, /** @type {Filter[]} */ filters = []) => ({
    table,
    filters,
    sort: "",
    offset: 0,
  });
  const [view, setView] = useState(start(byRow ?? job.tables[0] ?? ""));
  const [traced, setTraced] = useState("");
  /** @type {[string, string][]} */
  const tables = job.tables.map((table) => [table, words(table)]);
  const chooser = (/** @type {{id: string}} */ attributes) =>
    select(tables, view.table, (table) => setView(start(table)), attributes);
  return h(
    "div",
    { class: "card explorer" },
    byRow && h(Totals, { job, table: byRow, open: (filters) => setView(start(byRow, filters)) }),
    h("div", { class: "toolbar" }, labelled("Table", "explored-table", chooser)),
    h(PagedTable, { key: view.table, job, view, setView, trace: view.table === byRow ? setTraced : undefined }),
    byRow && traced && h(Trace, { key: traced, job, field: BOOKS[byRow]?.field ?? "", id: traced }),
  );
}

/** @param {{job: Job, table: string, open: (filters: Filter[]) => void}} props */
function Totals({ job, table, open }) {
  /** @type {Loaded<{result: BookResult}>} */
  const loaded = useLoaded((signal) => read(`/v1/jobs/${job.id}`, { signal }), [job.id]);
  if (!loaded.value) return loadingFault(loaded);
  const { total, group_by, groups, by_status = [] } = loaded.value.result;
  const figure = BOOKS[table]?.figure ?? "";
  /** @type {(columns: string[], keys: string[], value: Record<string, number>, note?: string) => import("preact").VNode} */
  const item = (columns, keys, value, note = "") => {
    const filters = columns.map((column, index) => ({ column, comparison: "eq", value: keys[index] ?? "" }));
    const name = keys.map((key) => key || "Blank").join(", ") + note;
    return h(
      "li",
      null,
      button(h("bdi", null, name), () => open(filters), { class: "link" }),
      h("span", null, rounded(value[figure] ?? 0)),
    );
  };
  const items = () => [
    by_status.map(({ status, value }) => item(["status"], [status], value)),
    groups.map(({ keys, value, is_new_business }) =>
      item(group_by, keys, value, is_new_business ? " (new business)" : ""),
    ),
  ];
  return h(Fold, {
    title: `Total ${words(figure).toLowerCase()}: ${rounded(total[figure] ?? 0)}`,
    content: () => h("ul", { class: "groups" }, items()),
  });
}

/** @param {{job: Job, view: View, setView: (view: View) => void, trace?: (id: string) => void}} props */
function PagedTable({ job, view, setView, trace }) {
  const query = new URLSearchParams(
    view.filters.map(({ column, comparison, value }) => ["filter", `${column}:${comparison}:${value}`]),
  );
  if (view.sort) query.set("sort", view.sort);
  const route = `/v1/jobs/${job.id}/tables/${view.table}?${query}&offset=${view.offset}&limit=${ROWS_PER_PAGE}`;
  /** @type {Loaded<TablePage>} */
  const page = useLoaded((signal) => read(route, { signal }), [route]);
  const { columns = [], rows = [], total = 0, next = null } = page.value ?? {};
  const setFilters = (/** @type {Filter[]} */ filters) => setView({ ...view, filters, offset: 0 });

  /** @param {string} column */
  const heading = (column) => {
    const order = { [column]: "ascending", [`-${column}`]: "descending" }[view.sort];
    const sort = () => setView({ ...view, sort: view.sort === column ? `-${column}` : column, offset: 0 });
    return h("th", { scope: "col", "aria-sort": order }, button(words(column), sort, { class: "link" }));
  };
  /** @param {Filter} filter */
  const chip = (filter) => {
    const text = `${words(filter.column)} ${COMPARISONS.find(([name]) => name === filter.comparison)?.[1]} ${filter.value}`;
    return quietButton(`${text} ×`, () => setFilters(view.filters.filter((other) => other !== filter)), {
      "aria-label": `Remove the filter ${text}`,
    });
  };
  const place =
    total === 0
      ? "No row matches."
      : `${(view.offset + 1).toLocaleString("en")} to ${(view.offset + rows.length).toLocaleString("en")} of ${counted(total, "row")}`;
  return [
    columns.length > 0 && h(FilterForm, { columns, add: (filter) => setFilters([...view.filters, filter]) }),
    actionRow(view.filters.map(chip)),
    loadingFault(page),
    h(
      "div",
      { "aria-busy": !page.isCurrent },
      rowsTable(`The table ${view.table}`, columns, columns.map(heading), rows, trace),
    ),
    actionRow(
      button("Previous", () => setView({ ...view, offset: Math.max(0, view.offset - ROWS_PER_PAGE) }), {
        "aria-disabled": view.offset === 0,
      }),
      button("Next", () => next !== null && setView({ ...view, offset: next }), { "aria-disabled": next === null }),
      h("span", { class: "hint", role: "status" }, page.isCurrent ? place : "Loading…"),
    ),
  ];
}

/** @param {{columns: string[], add: (filter: Filter) => void}} props */
function FilterForm({ columns, add }) {
  const [filter, setFilter] = useState({ column: columns[0] ?? "", comparison: "contains", value: "" });
  /** @param {Event} event */
  const onSubmit = (event) => {
    event.preventDefault();
    const isGrouped = /^-?\d{1,3}(,\d{3})+(\.\d+)?$/.test(filter.value);
    add({ ...filter, value: isGrouped ? filter.value.replaceAll(",", "") : filter.value });
    setFilter({ ...filter, value: "" });
  };
  /** @type {[string, string][]} */
  const names = columns.map((column) => [column, words(column)]);
  const onInput = (/** @type {Event} */ event) => setFilter({ ...filter, value: textOf(event) });
  return h(
    "form",
    { class: "actions", onSubmit },
    select(names, filter.column, (column) => setFilter({ ...filter, column }), { "aria-label": "Column to filter" }),
    select(COMPARISONS, filter.comparison, (comparison) => setFilter({ ...filter, comparison }), {
      "aria-label": "Comparison",
    }),
    h("input", { "aria-label": "Value to filter by", value: filter.value, onInput }),
    h("button", null, "Filter"),
  );
}

/**
 * @param {string} label
 * @param {string[]} columns
 * @param {import("preact").ComponentChildren} headings
 * @param {Record<string, Scalar>[]} rows
 * @param {(id: string) => void} [trace]
 */
function rowsTable(label, columns, headings, rows, trace) {
  /** @type {(column: string, value: Scalar | undefined) => import("preact").VNode} */
  const cell = (column, value) => {
    if (trace && column === "id" && value)
      return h(
        "td",
        null,
        button(String(value), () => trace(String(value)), { class: "link", title: "Show the trace" }),
      );
    if (typeof value !== "number") return h("td", null, h("bdi", null, String(value ?? "")));
    return h(
      "td",
      { class: "number", title: String(value) },
      LABEL_COLUMNS.test(column) && Number.isInteger(value) ? value : rounded(value),
    );
  };
  const body = rows.map((row) =>
    h(
      "tr",
      null,
      columns.map((column) => cell(column, row[column])),
    ),
  );
  return scroller(
    label,
    h("table", { class: "sheet" }, h("thead", null, h("tr", null, headings)), h("tbody", null, body)),
  );
}

/**
 * Values the one row again through a preview, on the job's own basis.
 * @param {{job: Job, field: string, id: string}} props
 */
function Trace({ job, field, id }) {
  const loaded = useLoaded(
    async (signal) => {
      /** @type {JsonObject} */
      const request = await read(`/v1/jobs/${job.id}/request`, { signal });
      const book = request[field];
      const one = isObject(book)
        ? { ...book, keep: { id: [id] } }
        : [book].flat().filter((row) => String(valueAt(row, ["id"])) === id);
      const answer = await preview(
        job.method,
        { ...without(request, NOT_TRACED), [field]: /** @type {Json} */ (one), trace: [id] },
        "tables",
        signal,
      );
      if (answer.problem) throw new ApiError(answer.problem);
      return answer.tables?.trace ?? [];
    },
    [id],
  );
  const columns = [...new Set(loaded.value?.flatMap(Object.keys))];
  const headings = columns.map((column) => h("th", { scope: "col" }, words(column)));
  return h(
    "section",
    { id: "trace" },
    h("h2", { tabIndex: -1, ref: focusWhenShown }, "Trace of ", h("bdi", null, id)),
    loaded.value
      ? rowsTable("The trace", columns, headings, loaded.value)
      : loadingFault(loaded) || hint("Working it out…"),
  );
}

/** @param {HTMLElement | null} element */
function focusWhenShown(element) {
  element?.focus();
}
