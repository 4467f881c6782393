// The choice of a tail: none, a factor, or a curve that is fitted to some of the steps.

import { h } from "preact";
import { labelled, select } from "../common/widgets.js";
import { NumberBox } from "./number-box.js";

/** @type {[string, string][]} */
const TAILS = [
  ["", "As for every segment"],
  ["factor", "A factor"],
  ["exponential", "Exponential curve"],
  ["inverse_power", "Inverse power curve"],
  ["weibull", "Weibull curve"],
  ["bondy", "Bondy's rule"],
];
const NO_TAIL = { tail_curve: undefined, tail_factor: undefined, tail_decay: undefined };
const NO_FIT = { tail_fit_from: undefined, tail_fit_to: undefined, tail_attachment_age: undefined };

/**
 * @param {Pattern} pattern
 * @param {import("./judgements.js").Judgements} judgements
 */
export function tailChoice(pattern, judgements) {
  const own = judgements.pattern() ?? {};
  const kind = String(own.tail_curve ?? (own.tail_factor === undefined ? "" : "factor"));
  const isFitted = !["", "factor", "bondy"].includes(kind);
  /** @param {string} choice */
  const choose = (choice) => {
    if (choice === "factor")
      judgements.changePattern({ ...NO_TAIL, ...NO_FIT, tail_factor: Number(pattern.tail_factor.toFixed(4)) });
    else
      judgements.changePattern({
        ...NO_TAIL,
        ...(["", "bondy"].includes(choice) && NO_FIT),
        tail_curve: choice || undefined,
      });
  };
  /** @type {(text: string, field: string, whenBlank?: number) => import("preact").VNode} */
  const number = (text, field, whenBlank) => {
    const change = (/** @type {number | undefined} */ value) =>
      judgements.changePattern({ [field]: value ?? whenBlank }, field);
    return labelled(text, field, (attributes) =>
      h(NumberBox, { ...attributes, text: String(own[field] ?? ""), change }),
    );
  };
  const hasWiderTail = judgements
    .rows("patterns")
    .some((row) => row !== own && (row.tail_curve || row.tail_factor) && (!row.segment || !row.measure));
  /** @type {[string, string][]} */
  const tails = TAILS.map(([value, text]) => [value, value === "" && !hasWiderTail ? "None" : text]);
  return h(
    "div",
    { class: "toolbar filters tail" },
    labelled("Tail", "tail", (attributes) => select(tails, kind, choose, attributes)),
    kind === "factor" && number("Tail factor", "tail_factor", 1),
    isFitted && [
      number("Fit from age", "tail_fit_from"),
      number("Fit to age", "tail_fit_to"),
      number("Use from age", "tail_attachment_age"),
    ],
    h(
      "p",
      null,
      `From age ${pattern.last_development}: `,
      h("strong", { id: "tail-used" }, pattern.tail_factor.toFixed(4)),
    ),
  );
}
