// A request that is being edited, with the earlier ones that Undo goes back to. The browser keeps it.

import { useLayoutEffect, useState } from "preact/hooks";
import { read } from "../common/api.js";
import { keep, kept } from "../common/session.js";
import { isObject, layOut, pointer, valueAt, withValue } from "./json.js";

const MOST_UNDOS = 200;
/** So many of those are kept through a reload, as long as the request is small. */
const KEPT_UNDOS = 20;
const SMALL_CHARACTERS = 20_000;

/**
 * @typedef {object} Version
 * @property {JsonObject} request
 * @property {string} example The name of the example that it started from, if any.
 * @property {string} [typed] In the JSON view, the text, which is sent as it was typed.
 * @property {JsonObject} shelf What a file or a change of type has displaced, by its pointer. It comes back.
 */

/** @type {Map<string, Draft>} */
const drafts = new Map();

/**
 * @param {string} name
 * @param {() => Partial<Version>} start gives the request that a new draft starts as
 */
export function draftOf(name, start = () => ({})) {
  const draft = drafts.get(name) ?? new Draft(name, start());
  drafts.set(name, draft);
  return draft;
}

/** @type {typeof draftOf} The component is drawn again whenever the draft changes. */
export function useDraft(name, start) {
  const draft = draftOf(name, start);
  const [, setCount] = useState(0);
  useLayoutEffect(() => {
    const redraw = () => setCount((count) => count + 1);
    draft.listeners.add(redraw);
    return () => draft.listeners.delete(redraw);
  }, [draft]);
  return draft;
}

export class Draft {
  /** @type {Set<() => void>} */
  listeners = new Set();
  /** @type {Version[]} */
  future = [];
  /** What the last change did, where the reader might not see it. */
  notice = "";
  /** Changes to this field follow one another as it is typed, and are undone together. */
  typingIn = "";
  /** Whether the browser had room for the draft. */
  isKept = true;
  /** @type {{version: Version, faults: Fault[]} | undefined} The faults that the server last found in running it. */
  refusal = undefined;

  /**
   * @param {string} name
   * @param {Partial<Version>} start
   */
  constructor(name, start) {
    /** @type {Partial<Draft>} */
    const saved = kept(`draft/${name}`) ?? {};
    this.name = name;
    /** @type {Version} */
    this.now = saved.now ?? { request: {}, example: "", shelf: {}, ...start };
    /** @type {Version[]} */
    this.past = saved.past ?? [];
    /** @type {string[]} */
    this.labels = saved.labels ?? [];
    /** @type {string | undefined} It stays until an answer comes, so that sending again makes no second job. */
    this.idempotencyKey = saved.idempotencyKey;
  }

  get request() {
    return this.now.request;
  }

  /** @param {Path} path */
  get(path) {
    return valueAt(this.request, path);
  }

  text() {
    return this.now.typed ?? layOut(this.request);
  }

  /**
   * @param {Partial<Version>} changes
   * @param {{notice?: string, typingIn?: string}} manner
   */
  change(changes, { notice = "", typingIn = "" } = {}) {
    if (!typingIn || typingIn !== this.typingIn) this.past = [...this.past.slice(1 - MOST_UNDOS), this.now];
    Object.assign(this, { now: { ...this.now, ...changes }, future: [], notice, typingIn, idempotencyKey: undefined });
    this.changed();
  }

  /**
   * Makes several changes as one. Undefined removes a field.
   * @param {[Path, Json | undefined][]} edits
   * @param {{notice?: string, typingIn?: string, shelf?: JsonObject}} manner
   */
  edit(edits, { shelf = this.now.shelf, ...manner } = {}) {
    /** @type {Json | undefined} */
    let request = this.request;
    for (const [path, value] of edits) request = withValue(request, path, value);
    this.change({ request: isObject(request) ? request : {}, shelf }, manner);
  }

  /**
   * @param {Path} path
   * @param {Json | undefined} value
   */
  set(path, value, notice = "") {
    this.edit([[path, value]], { notice });
  }

  /**
   * @param {Path} path
   * @param {Json | undefined} value
   */
  type(path, value) {
    this.edit([[path, value]], { typingIn: pointer(path) });
  }

  /**
   * Starts again from another request. Undo brings back the one that it replaces.
   * @param {JsonObject} request
   */
  replace(request, example = "") {
    this.change({ request, example, typed: undefined, shelf: {} }, { notice: "The request was replaced." });
  }

  undo = () => this.travel(this.past, this.future);
  redo = () => this.travel(this.future, this.past);

  /**
   * @param {Version[]} from
   * @param {Version[]} to
   */
  travel(from, to) {
    const version = from.pop();
    if (!version) return;
    to.push(this.now);
    Object.assign(this, { now: version, notice: "", typingIn: "", idempotencyKey: undefined });
    this.changed();
  }

  /** @param {string[]} labels */
  setLabels(labels) {
    Object.assign(this, { labels, idempotencyKey: undefined });
    this.changed();
  }

  changed() {
    const { now, labels, idempotencyKey } = this;
    const past = this.past.slice(JSON.stringify(now).length < SMALL_CHARACTERS ? -KEPT_UNDOS : -1);
    const name = `draft/${this.name}`;
    this.isKept = keep(name, { now, labels, idempotencyKey, past }) || keep(name, { now, labels, idempotencyKey });
    for (const listener of this.listeners) listener();
  }

  query() {
    return new URLSearchParams(this.labels.map((label) => ["label", label]));
  }

  /**
   * Posts the request as a job or a batch.
   * @param {string} route
   * @returns {Promise<Summary>}
   */
  async submit(route) {
    this.idempotencyKey ??= crypto.getRandomValues(new Uint32Array(4)).join("-");
    this.changed();
    const headers = { "content-type": "application/json", "idempotency-key": this.idempotencyKey };
    const body = this.now.typed ?? JSON.stringify(this.request);
    /** @type {Summary} */
    const accepted = await read(`${route}?${this.query()}`, { method: "POST", headers, body });
    this.idempotencyKey = undefined;
    this.changed();
    return accepted;
  }
}
