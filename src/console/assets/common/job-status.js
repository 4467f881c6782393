// What the lists of jobs and of batches, and their own pages, all show.

import { h } from "preact";
import { words } from "./wording.js";

export const STATUSES = ["queued", "running", "succeeded", "failed", "cancelled"];

/** @param {{status: string}} job */
export function hasEnded(job) {
  return job.status !== "queued" && job.status !== "running";
}

/** @param {{status: string}} job */
export function statusBadge(job) {
  return h("span", { class: `status ${job.status}` }, words(job.status));
}

/** @param {Summary} job */
export function labelBadges(job) {
  return Object.entries(job.labels).map(([name, value]) =>
    name === "batch"
      ? h("a", { class: "label", href: `#/batches/${encodeURIComponent(value)}` }, "In a batch")
      : h("bdi", { class: "label" }, `${name}:${value}`),
  );
}

/**
 * @param {Catalogue} catalogue
 * @param {string} name
 */
export function methodTitle(catalogue, name) {
  return catalogue.methods.find((method) => method.name === name)?.title ?? name;
}

/**
 * In the reader's time zone.
 * @param {string} time
 */
export function timestamp(time) {
  const text = new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "medium" });
  return h("time", { dateTime: time }, text);
}

/**
 * One line by which to know a job in a menu.
 * @param {Catalogue} catalogue
 * @param {Job} job
 */
export function jobName(catalogue, job) {
  const labels = Object.entries(job.labels).filter(([name]) => name !== "batch");
  const when = new Date(job.created_at).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "medium" });
  return [methodTitle(catalogue, job.method), when, ...labels.map((label) => label.join(":"))].join(" · ");
}

/** @param {Job} job */
export function runningTime({ started_at, finished_at }) {
  if (!started_at || !finished_at) return "";
  const seconds = (Date.parse(finished_at) - Date.parse(started_at)) / 1000;
  return `${seconds.toFixed(seconds < 10 ? 2 : 0)} s`;
}

/** @param {{status: string, progress: number}} job */
export function progressBar({ status, progress }) {
  const text = status === "queued" ? "Waiting for a worker" : `${Math.floor(100 * progress)}%`;
  return h("div", { class: "progress" }, h("progress", { max: 1, value: progress, "aria-label": "Progress" }), text);
}
