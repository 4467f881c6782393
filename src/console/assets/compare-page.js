// Two jobs of one method: how the headline figures moved, and what changed in the request.

import { ApiError, messageOf, read } from "./api.js";
import { alertBox, element, fill, words } from "./dom.js";
import { labelBadges, methodTitle, timestamp } from "./job-status.js";

/** A relative change below this lies in the last digits of a double. */
const ROUNDING_ERROR = 1e-13;
const WAIT_SECONDS = 20;
const PAUSE_MILLISECONDS = 500;
const NOT_FINISHED = ["job_not_finished", "batch_not_finished"];

/**
 * @param {Visit} visit
 * @param {string} pair `ID/compare/OTHER`
 */
export async function comparePage({ catalogue, signal }, pair) {
  /** @type {Job} */
  const job = await read(`/v1/jobs/${pair.split("/")[0]}`, { signal });
  const outcome = element("div", {}, element("p", { class: "hint", role: "status" }, "Waiting for both jobs to end…"));
  whenBothHaveEnded(`/v1/jobs/${pair}`, signal).then(
    (comparison) => fill(outcome, sections(comparison)),
    (error) => fill(outcome, alertBox(messageOf(error))),
  );
  return [element("p", { class: "hint" }, "Comparison"), element("h1", {}, methodTitle(catalogue, job)), outcome];
}

/**
 * @template [T=Comparison]
 * @param {string} route that of a comparison
 * @param {AbortSignal} signal
 * @returns {Promise<T>}
 */
export async function whenBothHaveEnded(route, signal) {
  for (;;) {
    try {
      return await read(`${route}?wait=${WAIT_SECONDS}`, { signal });
    } catch (error) {
      if (!(error instanceof ApiError && NOT_FINISHED.includes(error.problem.code ?? ""))) throw error;
    }
    await new Promise((resume) => setTimeout(resume, PAUSE_MILLISECONDS));
  }
}

/** @param {Comparison} comparison */
function sections({ identical, engine_version_changed, figures, request, result, before, after }) {
  const notes = [
    identical ? "The results are identical." : "The results differ.",
    engine_version_changed
      ? `Halley ${before.engine_version} ran the first, and ${after.engine_version} the second.`
      : `Halley ${before.engine_version} ran both.`,
    !identical && before.seed !== after.seed && "The seeds differ, so part of any simulated move is chance.",
  ];
  /** @type {(name: string, job: Job) => HTMLElement} */
  const link = (name, job) =>
    element(
      "p",
      { class: "facts" },
      element("a", { href: `#/jobs/${job.id}` }, name),
      timestamp(job.created_at),
      labelBadges(job),
    );
  return [
    element("p", { id: "verdict", role: "status" }, notes.filter(Boolean).join(" ")),
    link("Before", before),
    link("After", after),
    card("Headline figures", figureMoves(figures)),
    card("Changes in the request", differences(request)),
    !identical &&
      element(
        "details",
        { class: "card comparison" },
        element("summary", {}, "Changes in the result"),
        differences(result),
      ),
  ];
}

/** @param {Comparison["figures"]} figures */
export function figureMoves(figures) {
  const moves = figures.map(({ label, before, after, change, relative_change }) => {
    const isPercent = (before ?? after)?.unit === "percent";
    if (relative_change && Math.abs(relative_change) < ROUNDING_ERROR) {
      return [label, figureText(before), figureText(after), "Rounding only", ""];
    }
    return [
      label,
      figureText(before),
      figureText(after),
      change === null
        ? ""
        : `${rounded(isPercent ? 100 * change : change, { signDisplay: "exceptZero" })}${isPercent ? " points" : ""}`,
      relative_change === null
        ? ""
        : rounded(relative_change, { style: "percent", signDisplay: "exceptZero", maximumSignificantDigits: 3 }),
    ];
  });
  return table("moves", ["Figure", "Before", "After", "Change", "Relative"], moves);
}

/**
 * @param {number} number
 * @param {Intl.NumberFormatOptions} options
 */
function rounded(number, options) {
  const digits = Math.abs(number) >= 1e4 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 5 };
  return number.toLocaleString("en", { ...digits, ...options });
}

/** @param {Figure | null} figure */
function figureText(figure) {
  if (typeof figure?.value !== "number") return String(figure?.value ?? "");
  /** @type {Intl.NumberFormatOptions} */
  const options = figure.unit === "percent" ? { style: "percent" } : {};
  const error = figure.standard_error && rounded(figure.standard_error, { ...options, maximumSignificantDigits: 2 });
  return rounded(figure.value, options) + (error ? ` (s.e. ${error})` : "");
}

/** @param {Differences} differences */
export function differences({ count, items }) {
  if (count === 0) return [element("p", {}, "None.")];
  const rows = items.map(({ field, row, change, before, after }) => [
    field,
    row ?? "",
    words(change),
    String(before ?? ""),
    String(after ?? ""),
  ]);
  return [
    table("differences", ["Field", "Row", "Change", "Before", "After"], rows),
    count > items.length &&
      element("p", { class: "hint" }, `The first ${items.length} of ${count.toLocaleString("en")}.`),
  ];
}

/**
 * @param {string} title
 * @param {import("./dom.js").Child | import("./dom.js").Child[]} content
 */
export function card(title, content) {
  return element("section", { class: "card comparison" }, element("h2", {}, title), content);
}

/**
 * @param {string} kind
 * @param {string[]} headings
 * @param {(import("./dom.js").Child | import("./dom.js").Child[])[][]} rows
 */
export function table(kind, headings, rows) {
  const head = element(
    "tr",
    {},
    headings.map((text) => element("th", { scope: "col" }, text)),
  );
  const body = rows.map((cells) =>
    element(
      "tr",
      {},
      cells.map((text) => element("td", {}, text)),
    ),
  );
  return element(
    "div",
    { class: "scroller" },
    element("table", { class: `jobs ${kind}` }, element("thead", {}, head), element("tbody", {}, body)),
  );
}
