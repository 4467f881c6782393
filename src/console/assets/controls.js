// The input for one value. What does not fit its type is sent as text, and the server says what would.

import { element, select } from "./dom.js";
import { pointer } from "./draft.js";
import { typeOf } from "./schema.js";

/**
 * What the parts of a form share. `changed` follows an edit; `redraw` follows one that adds or removes fields.
 * @typedef {object} Editor
 * @property {import("./draft.js").Draft} draft
 * @property {import("./schema.js").Schemas} schemas
 * @property {() => void} changed
 * @property {(focusId?: string) => void} redraw
 */

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
/** 0,75 and 1,500 could each be one number or two, so they are left whole for the server to refuse. */
const AMBIGUOUS = /^[-+]?(\d+,\d+|\d{1,3}(,\d{3})+(\.\d+)?)$/;
const TEXT_SEPARATORS = /[,;\t\n]/;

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
    if (isTag && choices) editor.redraw(attributes.id);
    else editor.changed();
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
    typeof item === "number" || (typeof item === "string" && !TEXT_SEPARATORS.test(item));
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
    const numbers = () => text.split(/[,;]?\s+|;/).flatMap((part) => (AMBIGUOUS.test(part) ? [part] : part.split(",")));
    const parts = typeOf(items) === "string" ? text.split(TEXT_SEPARATORS) : numbers();
    if (!parts.at(-1)?.trim()) parts.pop();
    return parts.map((part) => parse(part, items, editor) ?? null);
  }
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
