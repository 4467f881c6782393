// A request that is being edited. Each method's stays as it was left, for as long as the page is open.

import { isObject } from "./schema.js";

/** The longest line that the JSON view packs a row or a list into. */
const LINE = 160;

/** @type {Map<string, Draft>} */
export const drafts = new Map();

export class Draft {
  /**
   * @param {JsonObject} request
   * @param {string} example the name of the one that it started from, if any
   */
  constructor(request, example) {
    this.request = structuredClone(request);
    this.example = example;
    /** @type {Map<string, File>} by the dotted name of the table that each fills */
    this.files = new Map();
    /** @type {Map<string, Json>} the rows that a file or a stored table replaced, which return if it is removed */
    this.replaced = new Map();
    /** @type {string | undefined} in the JSON view, the text, which is sent as it was typed */
    this.typed = undefined;
    this.labels = "";
    this.isEdited = false;
    /** @type {Fault[]} */
    this.faults = [];
  }

  /**
   * @param {Path} path
   * @returns {Json | undefined}
   */
  get(path) {
    return path.reduce(member, /** @type {Json | undefined} */ (this.request)) ?? undefined;
  }

  /**
   * Undefined removes the field, and the files for anything inside it.
   * @param {Path} path
   * @param {Json | undefined} value
   */
  set(path, value) {
    const [parentPath, last] = [path.slice(0, -1), path.at(-1) ?? ""];
    this.isEdited = true;
    if (value === undefined) {
      for (const name of this.files.keys()) if (name.startsWith(`${path.join(".")}.`)) this.files.delete(name);
    } else if (typeof this.get(parentPath) !== "object") {
      this.set(parentPath, {});
    }
    const parent = this.get(parentPath);
    if (Array.isArray(parent)) parent[Number(last)] = value ?? null;
    else if (isObject(parent) && value === undefined) delete parent[last];
    else if (isObject(parent) && value !== undefined) parent[last] = value;
  }

  text() {
    return this.typed ?? layOut(this.request);
  }

  /** A table that the JSON gives and a file fills too. The server would take the file and say nothing. */
  doubledTable() {
    try {
      const request = this.typed === undefined ? this.request : JSON.parse(this.typed);
      return [...this.files.keys()].find((name) => {
        const table = name.split(".").reduce(member, request);
        return Array.isArray(table) || (isObject(table) && (table.rows ?? table.dataset ?? table.job));
      });
    } catch {
      return undefined;
    }
  }

  /** Whether it may be replaced: it has no changes that were never run, or the user agrees to lose them. */
  mayBeDiscarded() {
    return !this.isEdited || confirm("Discard your changes to this method's request?");
  }

  /** Labels are parted by commas. */
  query() {
    const labels = this.labels.split(",").map((label) => label.trim());
    return new URLSearchParams(labels.filter(Boolean).map((label) => ["label", label]));
  }

  /** @returns {RequestInit} */
  post() {
    const text = this.typed ?? JSON.stringify(this.request);
    if (this.files.size === 0) return { method: "POST", headers: { "content-type": "application/json" }, body: text };
    const body = new FormData();
    body.append("request", text);
    for (const [name, file] of this.files) body.append(name, file);
    return { method: "POST", body };
  }
}

/**
 * @param {Json | undefined} value
 * @param {string | number} step
 */
function member(value, step) {
  if (Array.isArray(value)) return value[Number(step)];
  return isObject(value) && Object.hasOwn(value, step) ? value[step] : undefined;
}

/**
 * Indented JSON, with a row or a short list on one line.
 * @param {Json} value
 * @returns {string}
 */
function layOut(value, indent = "") {
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  const [open, close] = Array.isArray(value) ? "[]" : "{}";
  const name = (/** @type {string} */ key) => (Array.isArray(value) ? "" : `${JSON.stringify(key)}: `);
  const parts = Object.entries(value).map(([key, item]) => name(key) + layOut(item, `${indent}  `));
  const isFlat = Object.values(value).every((item) => typeof item !== "object" || item === null);
  const line = isFlat ? `${open}${parts.join(", ")}${close}` : "";
  if (isFlat && (Array.isArray(value) || parts.length === 0 || (indent && line.length <= LINE))) return line;
  return `${open}\n${parts.map((part) => `${indent}  ${part}`).join(",\n")}\n${indent}${close}`;
}

/**
 * The JSON Pointer by which the server names a field.
 * @param {Path} path
 */
export function pointer(path) {
  return path.map((step) => `/${String(step).replaceAll("~", "~0").replaceAll("/", "~1")}`).join("");
}
