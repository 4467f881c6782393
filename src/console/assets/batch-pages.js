// The list of batches, and one batch: its runs while it is running, and then its checks and its report.

import { call, messageOf, read } from "./api.js";
import { card, table } from "./compare-page.js";
import { alertBox, button, element, fill, prose, save } from "./dom.js";
import { hasEnded, labelBadges, statusBadge, timestamp } from "./job-status.js";
import { comparisonLinks, report, verify } from "./results.js";

const WAIT_SECONDS = 2;

/** @param {Visit} visit */
export async function batchesPage({ query, signal }) {
  const cursor = query.get("cursor");
  /** @type {{items: Summary[], next: string | null}} */
  const { items, next } = await read(`/v1/batches${cursor ? `?${new URLSearchParams({ cursor })}` : ""}`, { signal });
  const rows = items.map((batch) => [
    element("a", { href: `#/batches/${batch.id}` }, timestamp(batch.created_at)),
    statusBadge(batch),
    labelBadges(batch),
  ]);
  const list = element(
    "div",
    { class: "card" },
    rows.length === 0
      ? element("p", { class: "hint" }, "There are no batches. Post one to /v1/batches.")
      : table("batches", ["Created", "Status", "Labels"], rows),
    next !== null && element("a", { href: `#/batches?${new URLSearchParams({ cursor: next })}` }, "Older batches"),
  );
  const hint = element("p", { class: "hint" }, "Valuations that were sent as one, newest first.");
  return [element("h1", {}, "Batches"), hint, list];
}

/**
 * Names a run by its step and its swept values.
 * @param {string} step
 * @param {Record<string, Scalar>} values
 */
export function runName(step, values) {
  return [step, ...Object.entries(values).map(([field, value]) => `${field} = ${value}`)].join(", ");
}

/**
 * @param {Visit} visit
 * @param {string} id
 */
export async function batchPage({ signal }, id) {
  const route = `/v1/batches/${id}`;
  /** @type {Batch} */
  let batch = await read(route, { signal });
  const facts = element("p", { class: "facts", role: "status" });
  const actions = element("div", { class: "actions" });
  const notice = element("div");
  const outcome = element("div");
  /** @param {unknown} error */
  const complain = (error) => signal.aborted || fill(notice, alertBox(messageOf(error)));
  /** @type {(text: string, action: () => Promise<unknown>) => HTMLElement} */
  const attempt = (text, action) => button(text, () => action().then(() => fill(notice), complain));
  /** @type {(text: string, part: string, extension: string) => HTMLElement} */
  const download = (text, part, extension) =>
    attempt(text, async () => save(await (await call(`${route}/${part}`)).blob(), `batch-${id}.${extension}`));
  const show = () => {
    fill(facts, statusBadge(batch), timestamp(batch.created_at), labelBadges(batch));
    fill(outcome, batch.error !== null && alertBox(...prose(batch.error.detail)), checks(batch), runs(batch));
  };

  const request = download("Download request", "request", "json");
  const cancel = attempt("Cancel", () => call(`${route}/cancel`, { method: "POST" }));
  fill(actions, request, cancel);
  show();
  (async () => {
    while (!hasEnded(batch)) {
      batch = await read(`${route}?wait=${WAIT_SECONDS}`, { signal });
      show();
    }
    if (document.activeElement === cancel) request.focus();
    cancel.remove();
    actions.append(
      download("Download workbook", "report.xlsx", "xlsx"),
      download("Download report", "report.html", "html"),
      attempt("Verify", () => verify(route)),
    );
    const others = comparisonLinks(batch, { kind: "batches", filter: "", title: "Compare with another batch" }, signal);
    const [links, article] = await Promise.all([others, report(route, signal)]);
    if (links) outcome.prepend(links);
    outcome.append(article);
  })().catch(complain);
  return [element("p", { class: "hint" }, `Batch ${id}`), element("h1", {}, "Batch"), facts, actions, notice, outcome];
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

/** @param {Batch} batch */
function runs(batch) {
  const rows = batch.steps.flatMap((step) =>
    step.runs.map((run) => {
      const name = runName(step.name, run.values);
      return [run.job_id ? element("a", { href: `#/jobs/${run.job_id}` }, name) : name, step.method, statusBadge(run)];
    }),
  );
  return card("Runs", table("runs", ["Run", "Method", "Status"], rows));
}
