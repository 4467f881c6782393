// What every page that runs a draft has: its labels, its Run button, its JSON view, and the server's refusal.

import { h } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { ApiError, messageOf, parseExactly } from "../common/api.js";
import { alertBox, hint, textOf } from "../common/widgets.js";
import { parseLabels } from "../common/wording.js";
import { TextBox } from "./controls.js";
import { controlId, isObject } from "./json.js";

/** @typedef {import("./draft.js").Draft} Draft */

/**
 * Posts the draft, and opens its job or its batch. A refusal stays with the draft until that is changed.
 * @param {Draft} draft
 * @param {string} route
 */
export async function run(draft, route) {
  const [version, page] = [draft.now, location.hash];
  try {
    const { id } = await draft.submit(route);
    if (location.hash === page) location.hash = `#/${route === "/v1/batches" ? "batches" : "jobs"}/${id}`;
  } catch (error) {
    if (!(error instanceof ApiError) || error.problem.errors.length === 0) throw error;
    draft.refusal = { version, faults: error.problem.errors };
    draft.changed();
  }
}

/**
 * A box that takes the focus when a new refusal comes.
 * @param {{refusal: unknown, children?: import("preact").ComponentChildren}} props
 */
export function Refusal({ refusal, children }) {
  const box = useRef(/** @type {HTMLDivElement | null} */ (null));
  useLayoutEffect(() => box.current?.focus(), [refusal]);
  return h(
    "div",
    { class: "alert", role: "alert", tabIndex: -1, ref: box },
    h("strong", null, "The request was refused."),
    children,
  );
}

/** @param {Draft} draft */
export function labelsField(draft) {
  const id = controlId(["labels"]);
  const box = h(TextBox, {
    id,
    text: draft.labels.join(", "),
    placeholder: "quarter:2026Q4, book:motor",
    meaning: (typed) => parseLabels(typed).join(", "),
    change: (typed) => draft.setLabels(parseLabels(typed)),
    "data-own-undo": true,
  });
  return h("div", { class: "field" }, h("label", { for: id }, "Labels"), box, hint("To find the job by later."));
}

/** @param {Draft} draft */
export function jsonView(draft) {
  const onInput = (/** @type {Event} */ event) => draft.change({ typed: textOf(event) }, { typingIn: "json" });
  const box = h("textarea", { id: "json", rows: 26, spellcheck: false, wrap: "off", value: draft.text(), onInput });
  return h("div", { class: "field" }, h("label", { for: "json" }, "The request as JSON"), box);
}

/**
 * Takes the JSON view's text as the request. It throws if a form cannot show that.
 * @param {Draft} draft
 */
export function leaveJsonView(draft) {
  const { typed } = draft.now;
  if (typed === undefined) return;
  try {
    const request = parseExactly(typed);
    if (!isObject(request)) throw new Error("It must be an object.");
    const faults = draft.refusal?.version === draft.now ? draft.refusal.faults : undefined;
    draft.change({ request, typed: undefined }, { typingIn: "json" });
    if (faults) draft.refusal = { version: draft.now, faults };
  } catch (error) {
    throw new Error(`The form cannot show this JSON. ${messageOf(error)}`);
  }
}

/** @param {Caller} caller */
export function readOnlyNotice(caller) {
  return caller.read_only && alertBox("Your key may only read, so this cannot be run.");
}
