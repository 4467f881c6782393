// Starts a new request from a job: a copy of it, or a request of another method that takes its result.

import { read } from "../common/api.js";
import { draftOf } from "../form/draft.js";
import { Schemas } from "../form/schema.js";

/** Halley adds these labels itself, and they would be untrue of a copy. */
const OWN_LABELS = ["batch", "step", "verifies"];
/** @type {Record<string, string>} Most tables fill a field of their own name. These fill another. */
const FIELD_OF_TABLE = { cells: "triangle", yearly_cash_flows: "cash_flows" };
/** @type {Record<string, string>} What it means to fill a field, by the method and the field. */
const PURPOSES = {
  "reserve-discounting.cash_flows": "Discount these payments",
  "immunization.cash_flows": "Match these cash flows with bonds",
  "reserve-risk.cash_flows": "Measure the risk of these cash flows",
  "reserve-risk.book": "Measure the risk of this book",
  "pension-contributions.projections": "Find the contributions",
  "life-projection.previous": "Explain the change since this projection",
  "pension-valuation.previous": "Explain the change since this valuation",
};

/** @param {Summary} job */
export function usersLabels(job) {
  return Object.entries(job.labels)
    .filter(([name]) => !OWN_LABELS.includes(name))
    .map((label) => label.join(":"));
}

/**
 * Opens the request as it ran, with its seed, its labels and any faults that the calculation found.
 * @param {Job} job
 */
export async function copyIntoRequest(job) {
  /** @type {JsonObject} */
  const request = await read(`/v1/jobs/${job.id}/request`);
  const draft = draftOf(job.method);
  draft.replace(request);
  draft.setLabels(usersLabels(job));
  if (job.error?.errors.length) draft.refusal = { version: draft.now, faults: job.error.errors };
  location.hash = `#/methods/${job.method}`;
}

/**
 * The requests that can take a job's result, found from the schemas. A table fits if it has every column that the
 * field requires, and if the field knows most of its columns.
 * @param {Catalogue} catalogue
 * @param {Job} job
 * @param {AbortSignal} signal
 * @returns {Promise<{text: string, start: () => void}[]>}
 */
export async function nextSteps(catalogue, job, signal) {
  const schemas = new Schemas(catalogue.specification);
  /** @type {Map<string, string[]>} */
  const columnsOf = new Map();
  /** @type {(table: string, row: Schema) => Promise<boolean>} */
  const fits = async (table, row) => {
    if (!columnsOf.has(table)) {
      /** @type {TablePage} */
      const page = await read(`/v1/jobs/${job.id}/tables/${table}?limit=1`, { signal });
      columnsOf.set(table, page.columns);
    }
    const columns = columnsOf.get(table) ?? [];
    const known = columns.filter((name) => name in schemas.columns(row));
    return (row.required ?? []).every((name) => columns.includes(name)) && 2 * known.length > columns.length;
  };

  const steps = [];
  for (const { name: method, title } of catalogue.methods) {
    for (const [field, property] of Object.entries(schemas.request(method).properties ?? {})) {
      const row = method === job.method ? undefined : schemas.row(property);
      const table = row && job.tables.find((table) => (FIELD_OF_TABLE[table] ?? table) === field);
      const takesJob = schemas.actual(property)["x-earlier-job"] === job.method && job.method !== "reserve-review";
      if (!takesJob && !(table && (await fits(table, row)))) continue;
      const start = async () => {
        /** @type {JsonObject} A movement starts from the same basis, which the reader then changes. */
        const base = method === job.method ? await read(`/v1/jobs/${job.id}/request`) : {};
        draftOf(method).replace(
          { ...base, [field]: table ? { job: job.id, table } : { job: job.id } },
          method === job.method ? "" : "blank",
        );
        location.hash = `#/methods/${method}`;
      };
      steps.push({
        text: PURPOSES[`${method}.${field}`] ?? `${title}, with this as its ${field.replaceAll("_", " ")}`,
        start,
      });
    }
  }
  return steps;
}
