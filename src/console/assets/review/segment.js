// The review of one segment. Its figures follow every change through a preview, and its ranges once the changes pause.

import { h } from "preact";
import { useState } from "preact/hooks";
import { preview } from "../common/api.js";
import { useLoaded } from "../common/hooks.js";
import { ServerMarkup } from "../common/server-markup.js";
import { alertBox, button, card, hint, loadingFault } from "../common/widgets.js";
import { amount, percent, words } from "../common/wording.js";
import { prose } from "../form/faults.js";
import { without } from "../form/json.js";
import { reasons } from "../pages/results.js";
import { FactorSheet } from "./factor-sheet.js";
import { Judgements } from "./judgements.js";
import { notesTable } from "./notes.js";
import { METHOD } from "./starting.js";
import { tailChoice } from "./tail.js";
import { weightsTable } from "./weights.js";

export const PAUSE_MILLISECONDS = 600;
/** These concern the total of all the segments. */
const OF_THE_TOTAL = ["booked", "correlation", "correlations", "copula_degrees_of_freedom"];
/** These need the simulation, which waits for a pause. */
export const OF_THE_RANGES = ["simulation", "risk_margin", "risk_adjustment", "copula_degrees_of_freedom"];

/**
 * A preview that keeps its last figures while a change is refused, so that the change can be seen and mended.
 * @param {JsonObject} request
 * @param {(request: JsonObject) => JsonObject} narrowed
 * @param {string} parts
 * @param {number} delay
 */
export function usePreview(request, narrowed, parts, delay) {
  const [lastGood, setLastGood] = useState(/** @type {Preview<ReviewResult> | undefined} */ (undefined));
  const loaded = useLoaded(
    async (signal) => {
      /** @type {Preview<ReviewResult>} */
      const answer = await preview(METHOD, narrowed(request), parts, signal);
      if (!answer.problem && !signal.aborted) setLastGood(answer);
      return answer;
    },
    [request],
    delay,
  );
  return { ...loaded, lastGood, problem: loaded.value?.problem, isFresh: loaded.isCurrent && !loaded.value?.problem };
}

/** @param {{draft: import("../form/draft.js").Draft, segment: string | null, segments: string[]}} props */
export function Segment({ draft, segment, segments }) {
  /** @type {(request: JsonObject) => JsonObject} */
  const alone = (request) => ({
    ...without(request, OF_THE_TOTAL),
    ...(segment !== null && { only_segments: [segment] }),
  });
  const figures = usePreview(
    draft.request,
    (request) => ({ ...without(alone(request), OF_THE_RANGES), detail: true }),
    "result,charts",
    0,
  );
  const ranges = usePreview(
    draft.request,
    (request) => ({ ...alone(request), detail: false }),
    "result",
    PAUSE_MILLISECONDS,
  );
  const [wantedMeasure, setMeasure] = useState("paid");

  const review = figures.lastGood?.result?.segments[0];
  const pattern = review?.patterns.find(({ measure }) => measure === wantedMeasure) ?? review?.patterns[0];
  const judgements = new Judgements(draft, segment, pattern?.measure ?? wantedMeasure);
  const refusal =
    figures.problem &&
    alertBox(
      h("strong", null, review ? "The figures below are from before this change." : "There are no figures yet."),
      reasons(figures.problem),
    );
  const notes = card("Judgements", notesTable(judgements, segments));
  if (!review || !pattern) {
    return [
      loadingFault(figures),
      refusal,
      review?.reason ? alertBox(prose(review.reason)) : !refusal && hint("Working it out…"),
      figures.value && notes,
    ];
  }

  const charts = figures.lastGood?.charts ?? [];
  const isOfTail = (/** @type {{title: string}} */ { title }) => title.startsWith("Tail of the ");
  /** @param {{html: string}[]} charts */
  const drawn = (charts) =>
    charts.length > 0 &&
    h(ServerMarkup, { markup: charts.map(({ html }) => html).join(""), selector: "figure", wrapper: "report charts" });
  const measures = review.patterns.map(({ measure }) =>
    button(words(measure), () => setMeasure(measure), { "aria-pressed": measure === pattern.measure }),
  );
  const doubts = figures.lastGood?.reading.warnings.filter(({ severity }) => severity === "doubt") ?? [];
  return h(
    "div",
    { id: "segment", class: figures.problem ? "stale" : undefined, "aria-busy": !figures.isCurrent },
    h("div", { class: "headline" }, headline(review, ranges), loadingFault(figures), refusal),
    card(
      "Development",
      measures.length > 1 && h("div", { class: "views", role: "group", "aria-label": "Measure" }, measures),
      h(FactorSheet, { key: pattern.measure, review, pattern, judgements }),
      tailChoice(pattern, judgements),
      drawn(charts.filter((chart) => isOfTail(chart) && chart.title.includes(`the ${pattern.measure} claims`))),
    ),
    card(
      "Ultimates",
      weightsTable(review, judgements),
      review.unavailable.map(({ part, reason }) => hint(`${words(part)}: `, prose(reason))),
    ),
    doubts.length > 0 &&
      card(
        "Doubts",
        h(
          "ul",
          null,
          doubts.map(({ message }) => h("li", null, prose(message))),
        ),
      ),
    card("Charts", drawn(charts.filter((chart) => !isOfTail(chart)))),
    notes,
  );
}

/**
 * @param {SegmentReview} review
 * @param {ReturnType<typeof usePreview>} ranges
 */
function headline({ total, range }, ranges) {
  const later = ranges.isFresh ? ranges.lastGood?.result?.segments[0]?.range : undefined;
  const quantiles = later?.simulated?.levels ?? later?.lognormal ?? [];
  const waiting = ranges.isCurrent ? "–" : "…";
  /** @type {(id: string, label: string, text: string) => import("preact").VNode | ""} */
  const figure = (id, label, text) => text && h("div", { id }, h("dt", null, label), h("dd", null, text));
  return h(
    "dl",
    { class: "figures", "aria-live": "polite" },
    figure("ultimate", "Ultimate", amount(total?.ultimate)),
    figure("change", "Change since last review", amount(total?.change_in_ultimate)),
    figure("ibnr", "IBNR", amount(total?.ibnr)),
    figure("unpaid", "Unpaid", amount(total?.unpaid)),
    figure("standard-error", "Standard error", amount(range?.standard_error)),
    quantiles.length > 0
      ? quantiles
          .slice(-3)
          .map(({ level, quantile }, index) =>
            figure(
              `range-${index}`,
              `${later?.simulated ? "Simulated" : "Lognormal"} ${percent(level)}`,
              amount(quantile),
            ),
          )
      : figure("no-range", "Range", waiting),
  );
}
