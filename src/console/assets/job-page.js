// One job: its progress while it runs, and then its report or its problem.

import { ApiError, call, follow, messageOf } from "./api.js";
import { alertBox, button, element, fill, save, words } from "./dom.js";
import {
  copyIntoRequest,
  hasEnded,
  labelBadges,
  methodTitle,
  runningTime,
  statusBadge,
  timestamp,
} from "./job-status.js";
import { comparisonLinks, report, verify } from "./results.js";

const RECONNECT_MILLISECONDS = 2000;

/**
 * @param {Visit} visit
 * @param {string} id
 */
export async function jobPage({ catalogue, signal }, id) {
  const changes = untilEnded(id, signal);
  const { value: first } = await changes.next();
  if (!first) return [];
  const [facts, actions] = [element("p", { class: "facts", role: "status" }), element("div", { class: "actions" })];
  const [notice, outcome] = [element("div"), element("div")];
  const bar = element("progress", { max: 1, "aria-label": "Progress" });
  const share = element("span");
  /** @param {unknown} error */
  const complain = (error) => signal.aborted || fill(notice, alertBox(messageOf(error)));
  /** @type {(text: string, action: () => Promise<unknown>) => HTMLElement} */
  const attempt = (text, action) => button(text, () => action().then(() => fill(notice), complain));
  const copy = attempt("Copy into a new request", () => copyIntoRequest(latest));
  const cancel = attempt("Cancel", () => call(`/v1/jobs/${id}/cancel`, { method: "POST" }));
  fill(actions, copy, cancel);

  let latest = first;
  /** @param {Job} job */
  const show = async (job) => {
    if (job.status !== latest.status || !facts.firstChild) {
      fill(facts, statusBadge(job), timestamp(job.created_at), runningTime(job), labelBadges(job));
      fill(outcome, !hasEnded(job) && element("div", { class: "card progress" }, bar, share));
    }
    latest = job;
    bar.value = job.progress;
    share.textContent = job.status === "queued" ? "Waiting for a worker" : `${Math.floor(100 * job.progress)}%`;
    if (!hasEnded(job)) return;
    if (document.activeElement === cancel) copy.focus();
    cancel.remove();
    if (job.error) fill(outcome, failure(job.error));
    if (job.status !== "succeeded") return;
    /** @type {(text: string, route: string, name: string) => HTMLElement} */
    const download = (text, route, name) =>
      attempt(text, async () =>
        save(await (await call(`/v1/jobs/${id}/${route}`)).blob(), `${job.method}-${id}${name}`),
      );
    const tables = job.tables.map((table) =>
      download(words(table), `tables/${table}?format=csv&bom=true`, `-${table}.csv`),
    );
    actions.append(
      download("Download workbook", "report.xlsx", ".xlsx"),
      download("Download report", "report.html", ".html"),
    );
    actions.append(
      button("Print", () => print()),
      attempt("Verify", () => verify(`/v1/jobs/${id}`)),
    );
    const tableList = element(
      "details",
      { class: "downloads" },
      element("summary", {}, "Tables as CSV"),
      element("div", { class: "actions" }, tables),
    );
    const filter = `?method=${job.method}&status=succeeded`;
    const others = comparisonLinks(job, { kind: "jobs", filter, title: "Compare with another job" }, signal);
    fill(outcome, tableList, await Promise.all([others, report(`/v1/jobs/${id}`, signal)]));
  };
  (async () => {
    await show(first);
    for await (const job of changes) await show(job);
  })().catch(complain);
  return [
    element("p", { class: "hint" }, `Job ${id}`),
    element("h1", {}, methodTitle(catalogue, first)),
    facts,
    actions,
    notice,
    outcome,
  ];
}

/**
 * Follows a job through restarts of the server and outages of its database.
 * @param {string} id
 * @param {AbortSignal} signal
 * @returns {AsyncGenerator<Job, undefined>}
 */
async function* untilEnded(id, signal) {
  let wasSeen = false;
  while (!signal.aborted) {
    try {
      for await (const job of follow(id, signal)) {
        wasSeen = true;
        yield job;
        if (hasEnded(job)) return;
      }
    } catch (error) {
      const status = error instanceof ApiError ? error.problem.status : 0;
      if (!wasSeen || (status >= 400 && status < 500 && status !== 429)) throw error;
    }
    await new Promise((resume) => setTimeout(resume, RECONNECT_MILLISECONDS));
  }
}

/** @param {Problem} problem */
function failure(problem) {
  const messages = problem.errors.length > 0 ? problem.errors.map((fault) => fault.message) : [problem.detail];
  return alertBox(
    element("strong", {}, "The job failed."),
    element(
      "ul",
      {},
      messages.map((message) => element("li", {}, message)),
    ),
  );
}
