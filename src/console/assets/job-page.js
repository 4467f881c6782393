// One job: its progress while it runs, and then its report or its problem.

import { ApiError, call, follow, messageOf, read } from "./api.js";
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
      attempt("Verify", () => verify(id)),
    );
    const tableList = element(
      "details",
      { class: "downloads" },
      element("summary", {}, "Tables as CSV"),
      element("div", { class: "actions" }, tables),
    );
    fill(outcome, tableList, await Promise.all([otherJobs(job, signal), report(id, signal)]));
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

/**
 * Runs the job again, and shows it beside its repeat.
 * @param {string} id
 */
async function verify(id) {
  const response = await call(`/v1/jobs/${id}/verify?wait=0`, { method: "POST" });
  location.hash = `#${response.headers.get("location")?.slice("/v1".length)}`;
}

/**
 * Links to comparisons with the latest jobs of the same method, each from the older job to the newer.
 * @param {Job} job
 * @param {AbortSignal} signal
 */
async function otherJobs(job, signal) {
  /** @type {{items: Job[]}} */
  const { items } = await read(`/v1/jobs?method=${job.method}&status=succeeded`, { signal });
  const links = items
    .filter((other) => other.id !== job.id)
    .map((other) => {
      const pair = Date.parse(other.created_at) < Date.parse(job.created_at) ? [other.id, job.id] : [job.id, other.id];
      return element(
        "li",
        {},
        element("a", { href: `#/jobs/${pair.join("/compare/")}` }, timestamp(other.created_at)),
        " ",
        labelBadges(other),
      );
    });
  return (
    links.length > 0 &&
    element(
      "details",
      { class: "downloads" },
      element("summary", {}, "Compare with another job"),
      element("ul", {}, links),
    )
  );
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

/**
 * The sections of the server's own report, in a shadow root that keeps its styles and the console's apart.
 * @param {string} id
 * @param {AbortSignal} signal
 */
async function report(id, signal) {
  const markup = await (await call(`/v1/jobs/${id}/report.html`, { signal })).text();
  const page = new DOMParser().parseFromString(markup, "text/html");
  const styles = new CSSStyleSheet();
  styles.replaceSync(page.querySelector("style")?.textContent ?? "");
  const host = element("article", { id: "report", class: "card", "aria-label": "Report" });
  const root = host.attachShadow({ mode: "open" });
  root.adoptedStyleSheets = [styles];
  root.append(element("div", { class: "report", part: "report" }, [...page.querySelectorAll("section")]));
  return host;
}
