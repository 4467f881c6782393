// What the lists of jobs and of batches, and their own pages, all show and do.

import { read } from "./api.js";
import { element, words } from "./dom.js";
import { Draft, drafts } from "./draft.js";

export const STATUSES = ["queued", "running", "succeeded", "failed", "cancelled"];

/** @param {Summary} job */
export function hasEnded(job) {
  return job.status !== "queued" && job.status !== "running";
}

/** @param {{status: string}} job */
export function statusBadge(job) {
  return element("span", { class: `status ${job.status}` }, words(job.status));
}

/** @param {Summary} job */
export function labelBadges(job) {
  return Object.entries(job.labels).map(([name, value]) => element("bdi", { class: "label" }, `${name}:${value}`));
}

/**
 * @param {Catalogue} catalogue
 * @param {Job} job
 */
export function methodTitle(catalogue, job) {
  return catalogue.methods.find((method) => method.name === job.method)?.title ?? job.method;
}

/**
 * In the reader's time zone.
 * @param {string} time
 */
export function timestamp(time) {
  const text = new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "medium" });
  return element("time", { datetime: time }, text);
}

/** @param {Job} job */
export function runningTime({ started_at, finished_at }) {
  if (!started_at || !finished_at) return "";
  const seconds = (Date.parse(finished_at) - Date.parse(started_at)) / 1000;
  return `${seconds.toFixed(seconds < 10 ? 2 : 0)} s`;
}

/**
 * Opens the request as it ran, with its seed, its labels and any faults that the calculation found.
 * @param {Job} job
 */
export async function copyIntoRequest(job) {
  if (drafts.get(job.method)?.mayBeDiscarded() === false) return;
  const labels = Object.entries(job.labels).map(([name, value]) => `${name}:${value}`);
  const draft = new Draft(await read(`/v1/jobs/${job.id}/request`), "");
  drafts.set(job.method, Object.assign(draft, { labels: labels.join(", "), faults: job.error?.errors ?? [] }));
  location.hash = `#/methods/${job.method}`;
}
