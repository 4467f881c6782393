// One measure's triangle, its link ratios beside it, and under those the averages and the selected factors.

import { h } from "preact";
import { useMemo, useState } from "preact/hooks";
import { moveInGrid } from "../common/grid-keys.js";
import { button, hint, scroller } from "../common/widgets.js";
import { amount, factor, words } from "../common/wording.js";
import { NumberBox } from "./number-box.js";

/** @type {Record<string, string>} */
const AVERAGES = {
  volume_all: "Volume, all",
  volume_5: "Volume, 5",
  volume_3: "Volume, 3",
  simple_all: "Simple, all",
  simple_5: "Simple, 5",
  simple_3: "Simple, 3",
  medial_5: "Medial, 5",
  geometric_4: "Geometric, 4",
};

/** @typedef {{review: SegmentReview, pattern: Pattern, judgements: import("./judgements.js").Judgements}} SheetProps */

/** @param {SheetProps} props */
export function FactorSheet(props) {
  const { review, pattern } = props;
  // No judgement changes the claims, so the triangle is drawn again only for other ones.
  const claims = useMemo(() => triangle(review, pattern.measure), [JSON.stringify(review.cells), pattern.measure]);
  return [
    hint(
      "Click a ratio, an origin or a diagonal to leave it out or bring it back. Click an average to take it for that step, or type a factor. The arrow keys move, and Space presses.",
    ),
    h("div", { class: "beside" }, claims, h(Ratios, props)),
  ];
}

/**
 * @param {SegmentReview} review
 * @param {"paid" | "incurred"} measure
 */
function triangle({ origins, cells }, measure) {
  const ages = [...new Set(cells.map((cell) => cell.development))].sort((a, b) => a - b);
  const values = new Map(cells.map((cell) => [`${cell.origin} ${cell.development}`, cell[measure]]));
  const head = h(
    "tr",
    null,
    h("th", { scope: "col" }, "Origin"),
    ages.map((age) => h("th", { scope: "col" }, age)),
  );
  const rows = origins.map(({ origin }) =>
    h(
      "tr",
      null,
      h("th", { scope: "row" }, origin),
      ages.map((age) => h("td", null, amount(values.get(`${origin} ${age}`)))),
    ),
  );
  const table = h(
    "table",
    { class: "review", id: "claims" },
    h("caption", null, `${words(measure)} claims`),
    h("thead", null, head),
    h("tbody", null, rows),
  );
  return scroller("The triangle", table);
}

/** @param {SheetProps} props */
function Ratios({ review, pattern, judgements }) {
  // Only one of the table's buttons is a stop for the Tab key: the one that last had the focus.
  const [stop, setStop] = useState("");
  const first = `Origin ${review.origins[0]?.origin}`;
  /** @type {(name: string, text: string, isPressed: boolean, act: () => void, extra?: object) => import("preact").VNode} */
  const cellButton = (name, text, isPressed, act, extra) =>
    button(text, act, {
      "aria-label": text === "" || name.endsWith(text) ? name : `${name}, ${text}`,
      "aria-pressed": isPressed,
      tabIndex: name === (stop || first) ? 0 : -1,
      onFocus: () => setStop(name),
      ...extra,
    });

  const links = review.link_ratios.filter((link) => link.measure === pattern.measure);
  const linkAt = new Map(links.map((link) => [`${link.origin} ${link.development}`, link]));
  const hasExclusions = judgements.rows("exclude").length > 0;
  const isOut = (/** @type {JsonObject & import("./judgements.js").Keys} */ keys) =>
    hasExclusions && judgements.exclusions(keys).length > 0;

  /** @param {LinkRatio} link */
  const ratio = ({ origin, development, diagonal, ratio, usage, is_outlier }) => {
    /** @param {MouseEvent} [event] */
    const toggle = (event) => {
      if (event?.shiftKey) return judgements.toggleExclusion({ diagonal });
      if (usage !== "excluded" || isOut({ origin, development }))
        return judgements.toggleExclusion({ origin, development });
      judgements.draft.notice =
        "That ratio is left out with its origin, its diagonal or every segment. See Judgements.";
      judgements.draft.changed();
    };
    const title = [`Diagonal ${diagonal}`, usage !== "used" && words(usage), is_outlier && "Far from the others"]
      .filter(Boolean)
      .join(". ");
    const kind = `ratio ${usage === "used" ? "" : "unused"} ${is_outlier ? "outlier" : ""}`;
    return cellButton(`Ratio ${origin} at ${development}`, factor(ratio) || "–", usage === "excluded", toggle, {
      class: kind,
      title,
    });
  };
  /** @type {(heading: import("preact").ComponentChildren, cell: (step: Step) => import("preact").ComponentChildren, kind?: string) => import("preact").VNode} */
  const line = (heading, cell, kind) =>
    h(
      "tr",
      { class: kind },
      h("th", { scope: "row" }, heading),
      pattern.steps.map((step) => h("td", null, cell(step))),
    );

  const ratioRows = review.origins.map(({ origin }) => {
    const hasRatios =
      pattern.steps.some((step) => linkAt.has(`${origin} ${step.development}`)) || `Origin ${origin}` === first;
    const heading = hasRatios
      ? cellButton(`Origin ${origin}`, origin, isOut({ origin }), () => judgements.toggleExclusion({ origin }), {
          class: "ratio",
        })
      : origin;
    return line(heading, (step) => {
      const link = linkAt.get(`${origin} ${step.development}`);
      return link && ratio(link);
    });
  });
  const averageRows = Object.entries(AVERAGES).map(([average, name]) =>
    line(name, ({ development, averages, selected_average }) => {
      const isChosen = selected_average === average;
      const choose = () => judgements.selectFactor(development, isChosen ? undefined : { average });
      return (
        averages[average] !== null &&
        cellButton(`${name} at ${development}`, factor(averages[average]), isChosen, choose, { class: "average" })
      );
    }),
  );
  /** @param {Step} step */
  const selected = ({ development, factor: used, source }) => {
    const typed = judgements.selectedFactor(development)?.factor;
    const change = (/** @type {number | undefined} */ value) =>
      judgements.selectFactor(development, value === undefined ? undefined : { factor: value });
    const name = `Factor at ${development}`;
    const tabIndex = development === pattern.steps[0]?.development ? 0 : -1;
    return h(NumberBox, {
      text: typed ? String(typed) : "",
      placeholder: factor(used),
      "aria-label": name,
      title: words(source),
      tabIndex,
      change,
    });
  };
  const summaryRows = [
    pattern.steps.some((step) => step.previous !== null) && line("Last review", (step) => factor(step.previous)),
    line("Selected", selected, "selected"),
    line("To ultimate", (step) => factor(step.to_ultimate)),
  ];
  const head = h(
    "tr",
    null,
    h("th", { scope: "col" }, "From age"),
    pattern.steps.map((step) => h("th", { scope: "col" }, step.development)),
  );
  const bodies = [ratioRows, averageRows, summaryRows].map((rows) => h("tbody", null, rows));
  const table = h(
    "table",
    { class: "review", id: "ratios", onKeyDown: moveInGrid },
    h("caption", null, "Link ratios and factors"),
    h("thead", null, head),
    bodies,
  );

  const diagonals = [...new Set(links.map((link) => link.diagonal))].sort((a, b) =>
    a.localeCompare(b, "en", { numeric: true }),
  );
  const diagonalButton = (/** @type {string} */ diagonal, /** @type {number} */ index) =>
    h(
      "td",
      null,
      button(diagonal, () => judgements.toggleExclusion({ diagonal }), {
        class: "ratio",
        "aria-label": `Diagonal ${diagonal}`,
        "aria-pressed": isOut({ diagonal }),
        tabIndex: index === 0 ? 0 : -1,
      }),
    );
  const strip = h("tr", null, h("th", { scope: "row" }, "Diagonals"), diagonals.map(diagonalButton));
  return h(
    "div",
    null,
    h("div", { class: "scroller" }, table),
    h("div", { class: "scroller" }, h("table", { class: "review", onKeyDown: moveInGrid }, h("tbody", null, strip))),
  );
}
