// The list of batches, and one batch: its steps as they run, and then its checks and its report.

import { h } from "preact";
import { read } from "../common/api.js";
import { useBatch } from "../common/following.js";
import { useActions } from "../common/hooks.js";
import { hasEnded, labelBadges, methodTitle, progressBar, statusBadge, timestamp } from "../common/job-status.js";
import { useList } from "../common/paged-list.js";
import { Report } from "../common/server-markup.js";
import {
  actionButton,
  actionFault,
  actionRow,
  alertBox,
  card,
  Fold,
  Heading,
  hint,
  loadingFault,
  table,
} from "../common/widgets.js";
import { rounded } from "../common/wording.js";
import { draftOf } from "../form/draft.js";
import { prose } from "../form/faults.js";
import { figureText } from "./compare-page.js";
import { usersLabels } from "./copying.js";
import { ListCard } from "./jobs-page.js";
import { ComparisonLinks, cancelButton, download, reasons, reportButtons } from "./results.js";

/** @param {Visit} visit */
export function BatchesPage({ query }) {
  /** @type {Loaded<{items: Summary[], hasMore: boolean}>} */
  const list = useList("/v1/batches?", Number(query.get("pages")) || 1);
  const rows = (list.value?.items ?? []).map((batch) => [
    h("a", { href: `#/batches/${batch.id}` }, timestamp(batch.created_at)),
    statusBadge(batch),
    labelBadges(batch),
  ]);
  return [
    h(Heading, { title: "Batches", lead: "Valuations that were sent as one, newest first." }),
    h(
      ListCard,
      { list, query, noun: "batches", whenEmpty: "There are none yet. Start one from the home page." },
      table("batches", ["Created", "Status", "Labels"], rows),
    ),
  ];
}

/**
 * Names a run by its step and its swept values.
 * @param {string} step
 * @param {Record<string, Scalar>} values
 */
export function runName(step, values) {
  const shown = (/** @type {Scalar} */ value) =>
    typeof value === "number" ? rounded(value, { maximumSignificantDigits: 12, useGrouping: "min2" }) : value;
  return [step, ...Object.entries(values).map(([field, value]) => `${field} = ${shown(value)}`)].join(", ");
}

/** @param {Visit} visit */
export function BatchPage({ catalogue, part: id }) {
  const loaded = useBatch(id);
  const actions = useActions();
  const batch = loaded.value;
  if (!batch) return [h(Heading, { title: "Batch" }), loadingFault(loaded) || hint("Loading…")];

  const route = `/v1/batches/${id}`;
  const copy = async () => {
    const draft = draftOf("batch/copy");
    draft.replace(await read(`${route}/request`));
    draft.setLabels(usersLabels(batch));
    location.hash = "#/batches/new/copy";
  };
  const others = () => h(ComparisonLinks, { own: batch, kind: "batches", filter: "" });
  return [
    hint(`Batch ${id}`),
    h(Heading, { title: "Batch" }),
    h("p", { class: "facts", role: "status" }, statusBadge(batch), timestamp(batch.created_at), labelBadges(batch)),
    actionRow(
      actionButton(actions, "Copy into a new batch", copy),
      download(actions, "Download request", `${route}/request`, `batch-${id}.json`),
      hasEnded(batch)
        ? reportButtons(actions, catalogue.caller, route, `batch-${id}`)
        : cancelButton(actions, catalogue.caller, route),
    ),
    actionFault(actions),
    loadingFault(loaded),
    hasEnded(batch)
      ? h(Fold, { class: "downloads", title: "Compare with another batch", content: others })
      : h("div", { class: "card part" }, progressBar(batch)),
    batch.error && alertBox(prose(batch.error.detail)),
    checks(batch),
    steps(catalogue, batch),
    hasEnded(batch) && h(Report, { route }),
  ];
}

/** @param {Batch} batch */
function checks(batch) {
  const rows = batch.checks.map((check) => [
    check.name,
    runName(check.step, check.values),
    statusBadge(check),
    prose(check.message ?? ""),
  ]);
  return rows.length > 0 && card("Checks", table("checks", ["Check", "Run", "Status", "Finding"], rows));
}

/**
 * @param {Catalogue} catalogue
 * @param {Batch} batch
 */
function steps(catalogue, batch) {
  /** @param {Batch["steps"][number]["runs"][number]} run */
  const outcome = (run) => {
    if (run.error) return reasons(run.error);
    const figure = run.figures?.[0];
    return run.status === "running" ? progressBar(run) : figure && `${figure.label}: ${figureText(figure)}`;
  };
  const rows = batch.steps.flatMap((step) =>
    step.runs.map((run) => {
      const name = runName(step.name, run.values);
      const link = run.job_id ? h("a", { href: `#/jobs/${run.job_id}` }, name) : name;
      return [link, methodTitle(catalogue, step.method), step.needs.join(", "), statusBadge(run), outcome(run)];
    }),
  );
  return card("Steps", table("runs", ["Run", "Method", "Waits for", "Status", "Outcome"], rows));
}
