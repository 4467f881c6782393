// One job: its progress while it runs, and then its report or its problem.

import { h } from "preact";
import { useJob } from "../common/following.js";
import { useActions, useLoaded } from "../common/hooks.js";
import {
  hasEnded,
  labelBadges,
  methodTitle,
  progressBar,
  runningTime,
  statusBadge,
  timestamp,
} from "../common/job-status.js";
import { Report } from "../common/server-markup.js";
import { actionButton, actionFault, actionRow, Fold, Heading, hint, loadingFault } from "../common/widgets.js";
import { words } from "../common/wording.js";
import { reviewsFrom } from "../review/starting.js";
import { copyIntoRequest, nextSteps } from "./copying.js";
import { Explorer } from "./explorer.js";
import { ComparisonLinks, cancelButton, download, failure, reportButtons } from "./results.js";

/** @param {Visit} visit */
export function JobPage({ catalogue, part: id }) {
  const loaded = useJob(id);
  const actions = useActions();
  const job = loaded.value;
  if (!job) return [h(Heading, { title: "Job" }), loadingFault(loaded) || hint("Loading…")];

  const route = `/v1/jobs/${id}`;
  const hasResult = job.status === "succeeded";
  return [
    hint(`Job ${id}`),
    h(Heading, { title: methodTitle(catalogue, job.method) }),
    h(
      "p",
      { class: "facts", role: "status" },
      statusBadge(job),
      timestamp(job.created_at),
      h("span", null, runningTime(job)),
      labelBadges(job),
    ),
    actionRow(
      actionButton(actions, "Copy into a new request", () => copyIntoRequest(job)),
      !hasEnded(job) && cancelButton(actions, catalogue.caller, route),
      hasResult && reportButtons(actions, catalogue.caller, route, `${job.method}-${id}`),
    ),
    actionFault(actions),
    loadingFault(loaded),
    !hasEnded(job) && h("div", { class: "card part" }, progressBar(job)),
    job.error && failure("The job failed.", job.error),
    hasResult && h(Outcome, { catalogue, job, actions }),
  ];
}

/** @param {{catalogue: Catalogue, job: Job, actions: Actions}} props */
function Outcome({ catalogue, job, actions }) {
  const route = `/v1/jobs/${job.id}`;
  const steps = useLoaded((signal) => nextSteps(catalogue, job, signal), [job.id]);
  const offers = [...reviewsFrom(job), ...(steps.value ?? [])];
  const csv = (/** @type {string} */ table) =>
    download(
      actions,
      words(table),
      `${route}/tables/${table}?format=csv&bom=true`,
      `${job.method}-${job.id}-${table}.csv`,
    );
  const others = () => h(ComparisonLinks, { own: job, kind: "jobs", filter: `method=${job.method}&status=succeeded` });
  return [
    offers.length > 0 &&
      h(
        "div",
        { class: "actions next" },
        h("strong", null, "Next"),
        offers.map(({ text, start }) => actionButton(actions, text, async () => start(), { class: "quiet" })),
      ),
    h(Fold, { class: "downloads", title: "Explore the tables", content: () => h(Explorer, { job }) }),
    h(Fold, { class: "downloads", title: "Tables as CSV", content: () => actionRow(job.tables.map(csv)) }),
    h(Fold, { class: "downloads", title: "Compare with another job", content: others }),
    h(Report, { route }),
  ];
}
