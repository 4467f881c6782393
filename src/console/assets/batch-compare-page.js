// Two batches: what changed in the request, how each check came out, and how each run's figures moved.

import { messageOf } from "./api.js";
import { runName } from "./batch-pages.js";
import { card, differences, figureMoves, table, whenBothHaveEnded } from "./compare-page.js";
import { alertBox, element, fill, words } from "./dom.js";
import { labelBadges, timestamp } from "./job-status.js";

/**
 * @param {Visit} visit
 * @param {string} pair `ID/compare/OTHER`
 */
export function batchComparePage({ signal }, pair) {
  const waiting = element("p", { class: "hint", role: "status" }, "Waiting for both batches to end…");
  const outcome = element("div", {}, waiting);
  /** @type {Promise<BatchComparison>} */
  const compared = whenBothHaveEnded(`/v1/batches/${pair}`, signal);
  compared.then(
    (comparison) => fill(outcome, sections(comparison)),
    (error) => fill(outcome, alertBox(messageOf(error))),
  );
  return [element("p", { class: "hint" }, "Comparison"), element("h1", {}, "Two batches"), outcome];
}

/** @param {BatchComparison} comparison */
function sections({ identical, engine_version_changed, request, runs, checks, before, after }) {
  const differ = [...runs, ...checks].some((item) => item.identical === false);
  const notes = [
    identical && "The results are identical.",
    differ && "The results differ.",
    !identical && !differ && "The headline figures agree, but a job has been removed.",
    engine_version_changed && "Different versions of Halley ran them.",
    differ && before.seed !== after.seed && "The seeds differ, so part of any simulated move is chance.",
  ];
  /** @type {(name: string, batch: Summary) => HTMLElement} */
  const link = (name, batch) =>
    element(
      "p",
      { class: "facts" },
      element("a", { href: `#/batches/${batch.id}` }, name),
      timestamp(batch.created_at),
      labelBadges(batch),
    );
  return [
    element("p", { id: "verdict", role: "status" }, notes.filter(Boolean).join(" ")),
    link("Before", before),
    link("After", after),
    request !== null && card("Changes in the request", differences(request)),
    checks.length > 0 && card("Checks", table("checks", ["Check", "Run", "Before", "After"], checks.map(checkRow))),
    ...runs.map(runCard),
  ];
}

/** @param {BatchComparison["checks"][number]} comparison */
function checkRow({ before, after }) {
  const check = after ?? before;
  /** @param {CheckOutcome | null} outcome */
  const text = (outcome) =>
    outcome ? [words(outcome.status), outcome.observed].filter((part) => part !== null).join(": ") : "";
  return [check?.name ?? "", check ? runName(check.step, check.values) : "", text(before), text(after)];
}

/** @param {BatchComparison["runs"][number]} run */
function runCard({ step, values, identical, note, before, after, figures }) {
  const jobs = `#/jobs/${before?.job_id}/compare/${after?.job_id}`;
  return card(runName(step, values), [
    element("p", {}, note ?? element("a", { href: jobs }, identical ? "Identical" : "What changed")),
    !identical && figures.length > 0 && figureMoves(figures),
  ]);
}
