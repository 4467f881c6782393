// What the page of a job and that of a batch both offer.

import { h } from "preact";
import { call } from "../common/api.js";
import { labelBadges, timestamp } from "../common/job-status.js";
import { useChoices } from "../common/paged-list.js";
import { actionButton, alertBox, hint, loadingFault, quietButton, save } from "../common/widgets.js";
import { prose, reworded } from "../form/faults.js";

/**
 * @param {Actions} actions
 * @param {string} text
 * @param {string} route
 * @param {string} name of the file
 */
export function download(actions, text, route, name) {
  return actionButton(actions, text, async () => save(await (await call(route)).blob(), name));
}

/**
 * The buttons of a job or a batch that has a report. Verify runs it again, and shows it beside its repeat.
 * @param {Actions} actions
 * @param {Caller} caller
 * @param {string} route such as `/v1/jobs/ID`
 * @param {string} name of its files, without an extension
 */
export function reportButtons(actions, caller, route, name) {
  const verify = async () => {
    const response = await call(`${route}/verify?wait=0`, { method: "POST" });
    location.hash = `#${response.headers.get("location")?.slice("/v1".length)}`;
    // The button stays busy until the page has gone.
    await new Promise((resume) => addEventListener("hashchange", resume, { once: true }));
  };
  return [
    download(actions, "Download workbook", `${route}/report.xlsx`, `${name}.xlsx`),
    download(actions, "Download report", `${route}/report.html`, `${name}.html`),
    actionButton(actions, "Print", async () => print()),
    !caller.read_only && actionButton(actions, "Verify", verify),
  ];
}

/**
 * @param {Actions} actions
 * @param {Caller} caller
 * @param {string} route such as `/v1/jobs/ID`
 */
export function cancelButton(actions, caller, route) {
  return !caller.read_only && actionButton(actions, "Cancel", () => call(`${route}/cancel`, { method: "POST" }));
}

/**
 * Links to comparisons with the others of a list, each from the older to the newer.
 * @param {{own: Summary, kind: "jobs" | "batches", filter: string}} props
 */
export function ComparisonLinks({ own, kind, filter }) {
  /** @type {ReturnType<typeof useChoices<Summary>>} */
  const list = useChoices(`/v1/${kind}?${filter}`);
  const others = list.value?.items.filter((other) => other.id !== own.id) ?? [];
  /** @param {Summary} other */
  const link = (other) => {
    const pair = Date.parse(other.created_at) < Date.parse(own.created_at) ? [other.id, own.id] : [own.id, other.id];
    return h(
      "li",
      null,
      h("a", { href: `#/${kind}/${pair.join("/compare/")}` }, timestamp(other.created_at)),
      " ",
      labelBadges(other),
    );
  };
  return [
    loadingFault(list),
    list.value && others.length === 0 ? hint("There is no other.") : h("ul", null, others.map(link)),
    list.value?.hasMore && quietButton("List older ones", list.showMore),
  ];
}

/** @param {Problem} problem */
export function reasons(problem) {
  const messages = problem.errors.length > 0 ? problem.errors.map((fault) => reworded(fault, {})) : [problem.detail];
  return h(
    "ul",
    null,
    messages.map((message) => h("li", null, prose(message))),
  );
}

/**
 * @param {string} title
 * @param {Problem} problem
 */
export function failure(title, problem) {
  return alertBox(h("strong", null, title), reasons(problem));
}
