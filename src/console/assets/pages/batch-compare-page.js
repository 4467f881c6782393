// Two batches: what changed in the request, how each check came out, and how each run's figures moved.

import { h } from "preact";
import { useBatch } from "../common/following.js";
import { card, Heading, loadingFault, table } from "../common/widgets.js";
import { words } from "../common/wording.js";
import { runName } from "./batch-pages.js";
import { differences, figureMoves, pairText, useComparison, verdict, Waiting } from "./compare-page.js";

/** @param {Visit} visit `part` is `ID/compare/OTHER`. */
export function BatchComparePage({ catalogue, part }) {
  const later = useBatch(part.split("/").at(-1) ?? "").value;
  /** @type {Loaded<BatchComparison>} */
  const compared = useComparison(`/v1/batches/${part}`);
  return [
    h(Heading, { eyebrow: "Comparison", title: "Two batches" }),
    loadingFault(compared),
    compared.value
      ? sections(compared.value)
      : later && h(Waiting, { caller: catalogue.caller, kind: "batches", later }),
  ];
}

/** @param {BatchComparison} comparison */
function sections(comparison) {
  const { identical, engine_version_changed, request, runs, checks, before, after } = comparison;
  const differ = [...runs, ...checks].some((item) => item.identical === false);
  const notes = [
    identical && "The results are identical.",
    differ && "The results differ.",
    !identical && !differ && "The headline figures agree, but a job has been removed.",
    engine_version_changed && "Different versions of Halley ran them.",
    differ && before.seed !== after.seed && "The seeds differ, so part of any simulated move is chance.",
  ];
  return [
    verdict("batches", notes, comparison),
    request !== null && card("Changes in the request", differences(request)),
    checks.length > 0 && card("Checks", table("checks", ["Check", "Run", "Before", "After"], checks.map(checkRow))),
    runs.map(runCard),
  ];
}

/** @param {BatchComparison["checks"][number]} comparison */
function checkRow({ before, after }) {
  const check = after ?? before;
  const observed = pairText(before?.observed ?? null, after?.observed ?? null);
  const sides = [before, after].map((outcome, side) =>
    outcome ? [words(outcome.status), observed[side]].filter(Boolean).join(": ") : "",
  );
  return [check?.name ?? "", check ? runName(check.step, check.values) : "", ...sides];
}

/** @param {BatchComparison["runs"][number]} run */
function runCard({ step, values, identical, note, before, after, figures }) {
  const jobs = `#/jobs/${before?.job_id}/compare/${after?.job_id}`;
  return card(
    runName(step, values),
    h("p", null, note ?? h("a", { href: jobs }, identical ? "Identical" : "What changed")),
    !identical && figures.length > 0 && figureMoves(figures),
  );
}
