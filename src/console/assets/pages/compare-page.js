// Two jobs of one method: how the headline figures moved, and what changed in the request.

import { h } from "preact";
import { ApiError, pause, read } from "../common/api.js";
import { useJob } from "../common/following.js";
import { useActions, useLoaded } from "../common/hooks.js";
import { hasEnded, labelBadges, methodTitle, progressBar, statusBadge, timestamp } from "../common/job-status.js";
import { actionFault, actionRow, card, Fold, Heading, hint, loadingFault, table } from "../common/widgets.js";
import { rounded, words } from "../common/wording.js";
import { cancelButton } from "./results.js";

/** A relative change below this lies in the last digits of a double. */
const ROUNDING_ERROR = 1e-13;
const WAIT_SECONDS = 20;
const NOT_FINISHED = ["job_not_finished", "batch_not_finished"];
/** Two values that differ are shown to this many digits, or to more if they would then look the same. */
const USUAL_DIGITS = 7;

/** @param {Visit} visit `part` is `ID/compare/OTHER`. */
export function ComparePage({ catalogue, part }) {
  const later = useJob(part.split("/").at(-1)).value;
  /** @type {Loaded<Comparison>} */
  const compared = useComparison(`/v1/jobs/${part}`);
  return [
    h(Heading, { eyebrow: "Comparison", title: later ? methodTitle(catalogue, later.method) : "Two jobs" }),
    loadingFault(compared),
    compared.value ? sections(compared.value) : later && h(Waiting, { caller: catalogue.caller, kind: "jobs", later }),
  ];
}

/**
 * Waits until both have ended.
 * @template T
 * @param {string} route that of a comparison
 * @returns {Loaded<T>}
 */
export function useComparison(route) {
  return useLoaded(
    async (signal) => {
      for (;;) {
        try {
          return await read(`${route}?wait=${WAIT_SECONDS}`, { signal });
        } catch (error) {
          if (!(error instanceof ApiError && NOT_FINISHED.includes(error.problem.code ?? ""))) throw error;
        }
        await pause();
      }
    },
    [route],
  );
}

/** @param {{caller: Caller, kind: string, later: Summary & {progress: number}}} props */
export function Waiting({ caller, kind, later }) {
  const actions = useActions();
  const link = h("a", { href: `#/${kind}/${later.id}` }, "Open the later run");
  return card(
    "The later run",
    !hasEnded(later) && progressBar(later),
    actionRow(statusBadge(later), link, !hasEnded(later) && cancelButton(actions, caller, `/v1/${kind}/${later.id}`)),
    actionFault(actions),
  );
}

/**
 * The verdict, and a link to each side.
 * @param {string} kind
 * @param {(string | false)[]} notes
 * @param {{before: Summary, after: Summary}} sides
 */
export function verdict(kind, notes, { before, after }) {
  /** @type {(name: string, side: Summary) => import("preact").VNode} */
  const link = (name, side) =>
    h(
      "p",
      { class: "facts" },
      h("a", { href: `#/${kind}/${side.id}` }, name),
      timestamp(side.created_at),
      labelBadges(side),
    );
  return [
    h("p", { id: "verdict", role: "status" }, notes.filter(Boolean).join(" ")),
    link("Before", before),
    link("After", after),
  ];
}

/** @param {Comparison} comparison */
function sections(comparison) {
  const { identical, engine_version_changed, figures, request, result, before, after } = comparison;
  const notes = [
    identical ? "The results are identical." : "The results differ.",
    engine_version_changed
      ? `Halley ${before.engine_version} ran the first, and ${after.engine_version} the second.`
      : `Halley ${before.engine_version} ran both.`,
    !identical && before.seed !== after.seed && "The seeds differ, so part of any simulated move is chance.",
  ];
  return [
    verdict("jobs", notes, comparison),
    card("Headline figures", figureMoves(figures)),
    card("Changes in the request", differences(request)),
    !identical && h(Fold, { class: "card part", title: "Changes in the result", content: () => differences(result) }),
  ];
}

/** @param {Comparison["figures"]} figures */
export function figureMoves(figures) {
  const moves = figures.map(({ label, before, after, change, relative_change }) => {
    const isPercent = (before ?? after)?.unit === "percent";
    const sides = [label, figureText(before), figureText(after)];
    if (relative_change && Math.abs(relative_change) < ROUNDING_ERROR) return [...sides, "Rounding only", ""];
    return [
      ...sides,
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

/** @param {Figure | null} figure */
export function figureText(figure) {
  if (typeof figure?.value !== "number") return String(figure?.value ?? "");
  /** @type {Intl.NumberFormatOptions} */
  const options = figure.unit === "percent" ? { style: "percent" } : {};
  const error = figure.standard_error && rounded(figure.standard_error, { ...options, maximumSignificantDigits: 2 });
  return rounded(figure.value, options) + (error ? ` (s.e. ${error})` : "");
}

/**
 * @param {Scalar} before
 * @param {Scalar} after
 */
export function pairText(before, after) {
  /** @type {(value: Scalar, digits: number) => string} */
  const text = (value, digits) =>
    typeof value === "number"
      ? value.toLocaleString("en", {
          maximumSignificantDigits: digits,
          maximumFractionDigits: 0,
          roundingPriority: "morePrecision",
          useGrouping: "min2",
        })
      : String(value ?? "");
  let digits = USUAL_DIGITS;
  while (digits < 17 && before !== after && text(before, digits) === text(after, digits)) digits++;
  return [text(before, digits), text(after, digits)];
}

/** @param {Differences} differences */
export function differences({ count, items }) {
  if (count === 0) return h("p", null, "None.");
  const rows = items.map(({ field, row, change, before, after }) => [
    field,
    row ?? "",
    words(change),
    ...pairText(before, after),
  ]);
  return [
    table("differences", ["Field", "Row", "Change", "Before", "After"], rows),
    count > items.length && hint(`The first ${items.length} of ${count.toLocaleString("en")}.`),
  ];
}
