// Each method's ultimate for each origin, with its weight, and what that selects.

import { h } from "preact";
import { moveInGrid } from "../common/grid-keys.js";
import { button, hint } from "../common/widgets.js";
import { amount, percent, words } from "../common/wording.js";
import { methodKeys } from "./judgements.js";
import { NumberBox } from "./number-box.js";

/** @type {[keyof Figures, string][]} */
const FIGURES = [
  ["ultimate", "Selected ultimate"],
  ["change_in_ultimate", "Change since last review"],
  ["loss_ratio", "Loss ratio"],
  ["ibnr", "IBNR"],
  ["unpaid", "Unpaid"],
];

/**
 * @param {SegmentReview} review
 * @param {import("./judgements.js").Judgements} judgements
 */
export function weightsTable(review, judgements) {
  const figures = FIGURES.filter(([name]) => review.origins.some((origin) => origin.figures[name] !== null));
  const figureCells = (/** @type {Figures | null} */ values) =>
    figures.map(([name]) => h("td", { class: name }, (name === "loss_ratio" ? percent : amount)(values?.[name])));
  const names = review.methods.map(({ method, measure }) => words(method) + (measure ? `, ${measure}` : ""));

  /** @type {(origin: OriginReview, index: number) => import("preact").VNode} */
  const line = (origin, index) => {
    const weights = judgements.weights(origin);
    /** @type {(name: string, own: JsonObject | undefined, keys: JsonObject) => import("preact").VNode} */
    const weightBox = (name, own, keys) => {
      const change = (/** @type {number | undefined} */ share) => {
        const row = { ...keys, weight: share ?? 0 };
        const rest = weights.filter((other) => other !== own);
        judgements.setWeights(
          origin,
          row.weight === 0 && rest.length > 0 && !keys.ultimate ? rest : [...rest, row],
          `weight ${origin.origin}`,
        );
      };
      const text = own ? String(Number((100 * Number(own.weight ?? 1)).toPrecision(12))) : "";
      return h(
        "td",
        null,
        h(NumberBox, {
          text,
          isPercent: true,
          class: "weight",
          "aria-label": `Weight of ${name} in ${origin.origin}`,
          tabIndex: -1,
          change,
        }),
      );
    };
    const estimates = origin.estimates.map((estimate, column) => {
      const keys = methodKeys(estimate);
      const own = weights.find(
        (row) => row.method === estimate.method && (row.measure ?? estimate.measure) === estimate.measure,
      );
      const takeWhole = () => judgements.setWeights(origin, [{ ...keys, weight: 1 }]);
      const attributes = {
        class: "average",
        "aria-label": `${names[column]} for ${origin.origin}, ${amount(estimate.ultimate)}`,
        "aria-pressed": estimate.weight > 0,
        tabIndex: index + column === 0 ? 0 : -1,
      };
      return [
        h("td", null, estimate.ultimate !== null && button(amount(estimate.ultimate), takeWhole, attributes)),
        weightBox(names[column] ?? "", own, keys),
      ];
    });

    const given = weights.find((row) => row.ultimate !== undefined);
    /** @param {number | undefined} ultimate */
    const giveUltimate = (ultimate) => {
      const rest = weights.filter((row) => row !== given);
      judgements.setWeights(
        origin,
        ultimate === undefined ? rest : given ? [...rest, { ...given, ultimate }] : [{ ultimate, weight: 1 }],
        `ultimate ${origin.origin}`,
      );
    };
    const text = given ? Number(given.ultimate).toLocaleString("en", { maximumFractionDigits: 20 }) : "";
    const ownBox = h(NumberBox, {
      text,
      unit: "money",
      class: "own",
      "aria-label": `Your own ultimate for ${origin.origin}`,
      tabIndex: -1,
      change: giveUltimate,
    });
    const ownWeight = given ? weightBox("your own ultimate", given, { ultimate: given.ultimate ?? 0 }) : h("td", null);
    return h(
      "tr",
      null,
      h("th", { scope: "row" }, origin.origin),
      estimates,
      h("td", null, ownBox),
      ownWeight,
      figureCells(origin.figures),
    );
  };

  const heading = (/** @type {string} */ text) => h("th", { scope: "col" }, text);
  const head = h(
    "tr",
    null,
    heading("Origin"),
    [...names, "Your own"].map((name) => [heading(name), heading("Weight, %")]),
    figures.map(([, text]) => heading(text)),
  );
  const totals = [...review.methods, undefined].map((method) => [
    h("td", null, amount(method?.ultimate)),
    h("td", null),
  ]);
  const foot = h("tr", null, h("th", { scope: "row" }, "Total"), totals, figureCells(review.total));
  const table = h(
    "table",
    { class: "review", id: "weights", onKeyDown: moveInGrid },
    h("thead", null, head),
    h("tbody", null, review.origins.map(line)),
    h("tfoot", null, foot),
  );
  return [
    hint("Click a method's ultimate to take it whole, or type weights that add up to 100."),
    h("div", { class: "scroller" }, table),
  ];
}
