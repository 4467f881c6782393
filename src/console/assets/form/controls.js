// The input for one value.

import { h } from "preact";
import { useState } from "preact/hooks";
import { select, textOf } from "../common/widgets.js";
import { words } from "../common/wording.js";
import { controlId, isObject, pointer, without } from "./json.js";
import { typeOf } from "./schema.js";
import { cellsOf, parse, show } from "./values.js";

/** @typedef {import("../common/widgets.js").Attributes} Attributes */

/**
 * While it is being typed in, it shows what was typed. Afterwards it shows how that was understood.
 * @param {{text: string, meaning: (typed: string) => string, change: (typed: string) => void} & Attributes} props
 */
export function TextBox({ text, meaning, change, ...attributes }) {
  const [typed, setTyped] = useState(/** @type {string | undefined} */ (undefined));
  // An undo or a paste may have changed the value under the typing.
  const value = typed !== undefined && meaning(typed) === text ? typed : text;
  /** @param {Event} event */
  const onInput = (event) => {
    setTyped(textOf(event));
    change(textOf(event));
  };
  return h("input", {
    value,
    onInput,
    onBlur: () => setTyped(undefined),
    spellcheck: false,
    autocomplete: "off",
    ...attributes,
  });
}

/**
 * @param {Pick<Editor, "draft" | "schemas">} editor
 * @param {Schema} schema
 * @param {Path} path
 * @param {Attributes} extra
 */
export function control(editor, schema, path, extra) {
  const { draft, schemas } = editor;
  const attributes = { id: controlId(path), ...extra };
  const text = show(draft.get(path), schema, schemas);
  const choices = typeOf(schema) === "boolean" ? ["true", "false"] : schema.enum;
  if (!choices) {
    return h(TextBox, {
      ...attributes,
      text,
      placeholder: show(schema.default, schema, schemas),
      meaning: (typed) => show(parse(typed, schema, schemas), schema, schemas),
      change: (typed) => draft.type(path, parse(typed, schema, schemas)),
      onPaste: typeOf(schema) === "array" ? pasteIntoList : undefined,
    });
  }

  const name = (/** @type {string} */ choice) => ({ true: "Yes", false: "No" })[choice] ?? words(choice);
  /** @type {[string, string][]} */
  const options = [...new Set([...choices, text].filter(Boolean))].map((choice) => [choice, name(choice)]);
  const unset =
    schema.default === undefined || schema.default === null ? "" : `Default: ${name(String(schema.default))}`;
  /** @param {string} choice */
  const choose = (choice) => {
    if (schema.discriminator) changeType(editor, schema, path.slice(0, -1), choice);
    else draft.set(path, parse(choice, schema, schemas));
  };
  return select([["", unset], ...options], text, choose, attributes);
}

/**
 * A row or a column of cells becomes items of the list, and every blank keeps its place.
 * @param {ClipboardEvent} event
 */
function pasteIntoList(event) {
  const text = event.clipboardData?.getData("text/plain") ?? "";
  if (!/[\t\n]/.test(text) || text.trimStart().startsWith("[")) return;
  event.preventDefault();
  const input = /** @type {HTMLInputElement} */ (event.target);
  const before = input.value.slice(0, input.selectionStart ?? 0).replace(/[;,\s]+$/, "");
  const after = input.value.slice(input.selectionEnd ?? 0).replace(/^[;,\s]+/, "");
  const cells = cellsOf(text)
    .flat()
    .map((cell) => cell || "null");
  input.value = [before, ...cells, after].filter(Boolean).join("; ");
  input.dispatchEvent(new Event("input"));
}

/**
 * The fields that the new type lacks go on the shelf, and any that it has there come back.
 * @param {Pick<Editor, "draft" | "schemas">} editor
 * @param {Schema} tag
 * @param {Path} path of the object that has the tag
 * @param {string} type
 */
function changeType({ draft, schemas }, { discriminator }, path, type) {
  const place = `${pointer(path)}/type`;
  const [current, shelved] = [draft.get(path), draft.now.shelf[place]];
  const all = { ...(isObject(shelved) && shelved), ...(isObject(current) && current), type };
  const names = Object.keys(schemas.members({ discriminator }, all).properties);
  const others = without(all, names);
  const kept = without(all, [...Object.keys(others), ...(type ? [] : ["type"])]);
  draft.edit([[path, kept]], { shelf: { ...draft.now.shelf, [place]: others } });
}
