// Menus of what the server already holds: datasets, and the tables of earlier jobs.

import { h } from "preact";
import { useState } from "preact/hooks";
import { jobName } from "../common/job-status.js";
import { useChoices } from "../common/paged-list.js";
import { actionRow, loadingFault, quietButton, select } from "../common/widgets.js";
import { fileSize, words } from "../common/wording.js";

/**
 * @param {{catalogue: Catalogue, method?: string, label: string, chosen?: Json, pick: (job: Job) => void}} props
 */
export function JobPicker({ catalogue, method, label, chosen, pick }) {
  /** @type {ReturnType<typeof useChoices<Job>>} */
  const list = useChoices(`/v1/jobs?status=succeeded${method ? `&method=${method}` : ""}`);
  const jobs = list.value?.items ?? [];
  /** @type {[string, string][]} */
  const options = jobs.map((job) => [job.id, jobName(catalogue, job)]);
  if (chosen && !jobs.some((job) => job.id === chosen)) options.push([String(chosen), `Job ${chosen}`]);
  /** @param {string} id */
  const choose = (id) => {
    const job = jobs.find((job) => job.id === id);
    if (job) pick(job);
  };
  return actionRow(
    select([["", "Choose an earlier job"], ...options], String(chosen ?? ""), choose, { "aria-label": label }),
    list.value?.hasMore && quietButton("List older jobs", list.showMore),
    loadingFault(list),
  );
}

/** @param {{catalogue: Catalogue, name: string, pick: (source: JsonObject) => void}} props `name` is the field's. */
export function SourcePicker({ catalogue, name, pick }) {
  /** @type {ReturnType<typeof useChoices<Dataset>>} */
  const datasets = useChoices("/v1/datasets?");
  const [job, setJob] = useState(/** @type {Job | undefined} */ (undefined));
  /** @type {[string, string][]} */
  const files = (datasets.value?.items ?? []).map(({ id, name, bytes }) => [
    id,
    `${name ?? "Unnamed"} · ${fileSize(bytes)}`,
  ]);
  /** @type {[string, string][]} */
  const tables = (job?.tables ?? []).map((table) => [table, words(table)]);
  const pickTable = (/** @type {string} */ table) => job && table && pick({ job: job.id, table });
  return h(
    "div",
    { class: "group" },
    actionRow(
      select([["", "Choose a dataset"], ...files], "", (dataset) => dataset && pick({ dataset }), {
        "aria-label": `Dataset for ${name}`,
      }),
      datasets.value?.hasMore && quietButton("List older datasets", datasets.showMore),
      loadingFault(datasets),
    ),
    h(JobPicker, { catalogue, label: `Job for ${name}`, chosen: job?.id, pick: setJob }),
    job &&
      actionRow(select([["", "Choose its table"], ...tables], "", pickTable, { "aria-label": `Table for ${name}` })),
  );
}
