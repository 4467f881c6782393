// The input for one value. What does not fit its type is sent as text, and the server says what would.

import { element, select } from "./dom.js";
import { pointer } from "./draft.js";
import { isObject, typeOf } from "./schema.js";

/**
 * What the parts of a form share. `changed` follows an edit; `redraw` follows one that adds or removes fields.
 * @typedef {object} Editor
 * @property {import("./draft.js").Draft} draft
 * @property {import("./schema.js").Schemas} schemas
 * @property {() => void} changed
 * @property {(focusId?: string) => void} redraw
 */

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
/** Commas with no space part only these, since 0,75 and 1,500 could each be one number or two. */
const DECIMALS = /^(-?\d*\.\d+,)+-?\d*\.\d+$/;

/** @param {Path} path */
export function controlId(path) {
  return `field${encodeURIComponent(pointer(path))}`;
}

/**
 * @param {Editor} editor
 * @param {Schema} schema
 * @param {Path} path
 * @param {Record<string, string | boolean | undefined>} extra attributes
 */
export function control(editor, schema, path, extra) {
  const value = editor.draft.get(path);
  const attributes = { id: controlId(path), ...extra };
  const choices = typeOf(schema) === "boolean" ? ["true", "false"] : schema.enum;
  const isTag = path.at(-1) === "type";
  /** @param {Event} event */
  const update = ({ target }) => {
    const text = /** @type {HTMLInputElement | HTMLSelectElement} */ (target).value;
    editor.draft.set(path, parse(text, schema, editor));
    if (!isTag || !choices) return editor.changed();
    dropFieldsOfOtherTypes(editor, schema, path.slice(0, -1));
    editor.redraw(attributes.id);
  };
  if (choices) {
    const name = (/** @type {string} */ choice) => ({ true: "Yes", false: "No" })[choice] ?? choice;
    const unset = schema.default === undefined ? "" : `Default: ${name(show(schema.default)).toLowerCase()}`;
    const given = new Set([...choices, show(value)].filter(Boolean));
    /** @type {[string, string][]} */
    const options = [...given].map((choice) => [choice, name(choice)]);
    return select([["", unset], ...options], show(value), { ...attributes, onchange: update });
  }
  const [text, placeholder] = [show(value), show(schema.default)];
  return element("input", {
    ...attributes,
    value: text,
    placeholder,
    spellcheck: "false",
    autocomplete: "off",
    oninput: update,
    onpaste: typeOf(schema) === "array" && pasteCells,
  });
}

/**
 * @param {Json | undefined} value
 * @returns {string}
 */
function show(value) {
  if (value === undefined || value === null) return "";
  if (typeof value !== "object") return String(value);
  const isPlain = (/** @type {Json} */ item) =>
    typeof item === "number" || (typeof item === "string" && !/[,;\n]/.test(item));
  return Array.isArray(value) && value.every(isPlain) ? value.join(", ") : JSON.stringify(value);
}

/**
 * @param {string} typed
 * @param {Schema} schema
 * @param {Editor} editor
 * @returns {Json | undefined}
 */
function parse(typed, schema, editor) {
  const [text, type] = [typed.trim(), typeOf(schema)];
  if (text === "") return undefined;
  if (type === "string") return text;
  if (NUMBER.test(text) && type !== "array") {
    const isExact =
      type === "integer" ? Math.abs(Number(text)) <= Number.MAX_SAFE_INTEGER : Number.isFinite(Number(text));
    return isExact ? Number(text) : text;
  }
  if (type === "array" && !text.startsWith("[")) {
    const items = editor.schemas.actual(schema.items ?? {});
    const comma = typeOf(items) === "string" || DECIMALS.test(text) ? "," : /,\s|,$/;
    const parts = text.split(text.includes(";") ? ";" : comma);
    if (!parts.at(-1)?.trim()) parts.pop();
    return parts.map((part) => parse(part, items, editor) ?? null);
  }
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/**
 * A row or a column of cells becomes a list in which every blank keeps its place.
 * @param {Event} event
 */
function pasteCells(event) {
  const text = /** @type {ClipboardEvent} */ (event).clipboardData?.getData("text/plain").replace(/\r?\n$/, "") ?? "";
  if (!/[\t\n]/.test(text) || text.trimStart().startsWith("[")) return;
  event.preventDefault();
  event.stopPropagation();
  const input = /** @type {HTMLInputElement} */ (event.target);
  const cells = text.split(/\t|\r?\n/).map((cell) => cell.trim() || "null");
  input.setRangeText(cells.join("; "), input.selectionStart ?? 0, input.selectionEnd ?? 0, "end");
  input.dispatchEvent(new Event("input"));
}

/**
 * @param {Editor} editor
 * @param {Schema} tag
 * @param {Path} path of the object that has the tag
 */
function dropFieldsOfOtherTypes({ draft, schemas }, { discriminator }, path) {
  const value = draft.get(path);
  if (!discriminator || !isObject(value) || !value.type) return;
  const { properties } = schemas.members({ discriminator }, value);
  for (const name of Object.keys(value)) if (!Object.hasOwn(properties, name)) draft.set([...path, name], undefined);
}
