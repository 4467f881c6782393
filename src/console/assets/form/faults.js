// The server's messages in the form's own words, each with a way to the field that it concerns.

import { h } from "preact";
import { button } from "../common/widgets.js";
import { words } from "../common/wording.js";
import { controlId, isObject, pathOf, pointer, valueAt } from "./json.js";

/** A message starts with a field's name, as in `contracts[1].term`, and then perhaps with a file's row and column. */
const PLACE_IN_FILE = /^ row \d+(, column "(?:[^"]|"(?! ))*")?/;
/** Typed rows have no reading options, so this advice does not suit them. */
const OPTION_ADVICE = /[;,]? (?:if [^;]*, |so )?set `[\w.]+\.(?:decimal|date_order|dash|scale\.\w+)`.*$/;

/**
 * Such as "Contracts, row 2, Term".
 * @param {Path} path
 */
export function labelOf(path) {
  const step = (/** @type {string | number} */ name, /** @type {number} */ index) => {
    if (typeof name === "string") return words(name);
    if (typeof path[index - 1] === "number") return `column ${name + 1}`;
    return `${index === path.length - 1 ? "item" : "row"} ${name + 1}`;
  };
  return path.map(step).join(", ");
}

/**
 * Moves to the field, or to the nearest thing around it that is on the page.
 * @param {Path} path
 * @returns {void}
 */
export function goTo(path) {
  const target = document.getElementById(controlId(path));
  if (!target) return path.length > 0 ? goTo(path.slice(0, -1)) : undefined;
  for (let fold = target.closest("details"); fold; fold = fold.parentElement?.closest("details") ?? null)
    fold.open = true;
  target.focus();
}

/**
 * The field that a fault is in. For one in a typed table, that is its cell.
 * @param {Fault} fault
 * @param {JsonObject} request
 * @returns {Path}
 */
export function placeOf(fault, request) {
  const path = fault.parameter ? [`${fault.parameter}s`] : pathOf(fault.pointer);
  const table = valueAt(request, path);
  const rows = isObject(table) ? table.rows : table;
  if (!fault.row || !Array.isArray(rows)) return path;
  const row = [...path, ...(isObject(table) ? ["rows"] : []), fault.row - 1];
  if (!fault.column) return row;
  if (!Array.isArray(rows[0])) return [...row, fault.column];
  const headed = isObject(table) ? rows[0].findIndex((heading) => String(heading) === fault.column) : -1;
  const column = headed >= 0 ? headed : Number(fault.column) - 1;
  return Number.isInteger(column) ? [...row, column] : row;
}

/**
 * The message, with the form's label in place of the name that it starts with.
 * @param {Fault} fault
 * @param {JsonObject} request
 */
export function reworded(fault, request) {
  const path = pathOf(fault.pointer);
  const name = path
    .map((step) => (typeof step === "number" ? `[${step}]` : `.${step}`))
    .join("")
    .slice(1);
  if (!name || !fault.message.startsWith(name)) return fault.message.replace(/^the /, "The ");
  const rest = fault.message.slice(name.length);
  if (!Array.isArray(valueAt(request, path)) || !fault.row) return labelOf(path) + rest;
  const complaint = rest.replace(PLACE_IN_FILE, "");
  const advice = complaint.includes(".decimal`") ? "; write it with a point for decimals" : "";
  return labelOf(placeOf(fault, request)) + complaint.replace(OPTION_ADVICE, advice);
}

/**
 * Text from the API, with each name in backticks as the form words it.
 * @param {string} text
 * @param {(path: Path) => Path | undefined} [find] gives the field that a name stands for, so that it can be a link
 */
export function prose(text, find) {
  return text.split("`").map((part, index) => {
    if (index % 2 === 0) return part;
    if (!/^[a-z]\w*(\.\w+)*$/.test(part)) return h("code", null, part);
    const [label, field] = [labelOf(part.split(".")), find?.(part.split("."))];
    return field ? button(label, () => goTo(field), { class: "link" }) : h("em", null, label);
  });
}

/**
 * The faults at a field, or with `isDeep` those inside it too.
 * @param {Editor} editor
 * @param {Path} path
 */
export function faultsAt({ faults }, path, isDeep = false) {
  const own = pointer(path);
  return faults.filter(({ place }) => place === own || (isDeep && place.startsWith(`${own}/`)));
}

/**
 * The attributes that mark a control whose value is at fault.
 * @param {Editor} editor
 * @param {Path} path
 */
export function marks(editor, path) {
  const fault = faultsAt(editor, path).find(({ isMarked }) => isMarked);
  return fault ? { "aria-invalid": true, "aria-describedby": fault.id, title: fault.text.replaceAll("`", "") } : {};
}

/**
 * The messages to show under a field. Another field that one names is a link to it.
 * @param {Editor} editor
 * @param {Path} path
 */
export function messages(editor, path, isDeep = false) {
  /** @param {Path} named */
  const find = (named) =>
    [[...path.slice(0, -1), ...named], named].find((field) => document.getElementById(controlId(field)));
  const marked = faultsAt(editor, path, isDeep).filter(({ isMarked }) => isMarked);
  return marked.map(({ id, text }) => h("p", { class: "fault", id }, prose(text, find)));
}

/** @param {PlacedFault[]} faults */
export function faultList(faults) {
  const item = (/** @type {PlacedFault} */ { text, place }) =>
    h(
      "li",
      null,
      button(prose(text), () => goTo(pathOf(place)), { class: "link" }),
    );
  return h("ul", null, faults.map(item));
}
