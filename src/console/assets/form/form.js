// A form for any request, laid out from its schema.

import { h } from "preact";
import { useRef, useState } from "preact/hooks";
import { actionRow, quietButton, textOf } from "../common/widgets.js";
import { words } from "../common/wording.js";
import { control } from "./controls.js";
import { focusSoon } from "./editor.js";
import { faultsAt, marks, messages, prose } from "./faults.js";
import { controlId, isObject, pointer } from "./json.js";
import { typeOf } from "./schema.js";
import { JobPicker } from "./sources.js";
import { TableField } from "./table-field.js";

/** A field with a longer description takes a whole row. */
const LONG_HINT = 170;

/**
 * An object's fields: those that are needed or in use, and the rest folded away. A field stays where it is while
 * it has the focus, and one that has been shown is not folded away again.
 * @param {{editor: Editor, schema: Schema, path: Path, usual?: string[], foldTitle?: string}} props `usual` names
 * fields to show although they are optional. A fold with a title of its own is kept however few fields it has.
 * @returns {import("preact").VNode}
 */
export function Fields({ editor, schema, path, usual = [], foldTitle }) {
  const [isOpen, setOpen] = useState(false);
  const shownNames = useRef(/** @type {Set<string>} */ (new Set())).current;
  const value = editor.draft.get(path);
  const { properties, required } = editor.schemas.members(schema, value);
  const given = foldTitle === undefined && isObject(value) ? Object.keys(value) : [];
  const members = [...new Set([...Object.keys(properties), ...given])].map((name) => {
    const known = Object.hasOwn(properties, name) ? properties[name] : undefined;
    const title = typeof schema.additionalProperties === "object" ? name : undefined;
    const own = known
      ? { ...editor.schemas.actual(known), title }
      : { description: "Not a field here. Clear it to remove it." };
    return { name, schema: own, path: [...path, name], isRequired: required.includes(name) };
  });

  for (const { name, schema, path, isRequired } of members) {
    const isWanted =
      isRequired || usual.includes(name) || isInUse(editor, schema, path) || faultsAt(editor, path, true).length > 0;
    const hasFocus = document.activeElement?.closest(`[data-pointer="${CSS.escape(pointer(path))}"]`);
    if (isWanted && foldTitle === undefined && !(isOpen && hasFocus)) shownNames.add(name);
  }
  const hasFewMore = shownNames.size === 0 || members.length - shownNames.size <= 2;
  if (path.length > 0 && foldTitle === undefined && hasFewMore && !isOpen)
    for (const { name } of members) shownNames.add(name);

  const shown = members.filter(({ name }) => shownNames.has(name));
  // Short fields pack into rows best when they come first.
  const folded = members
    .filter(({ name }) => !shownNames.has(name))
    .sort((a, b) => widthOf(editor, a) - widthOf(editor, b));
  const list = (/** @type {Member[]} */ members) =>
    h(
      "div",
      { class: "fields" },
      members.map((member) => field(editor, member)),
    );
  const onToggle = (/** @type {Event} */ event) => setOpen(/** @type {HTMLDetailsElement} */ (event.target).open);
  const summary = h("summary", null, `${foldTitle ?? "More options"} (${folded.length})`);
  return h(
    "div",
    { class: "group" },
    shown.length > 0 && list(shown),
    folded.length > 0 && h("details", { id: `${controlId(path)}-more`, onToggle }, summary, list(folded)),
  );
}

/** @typedef {{name: string, schema: Schema, path: Path, isRequired: boolean}} Member */

/**
 * @param {Editor} editor
 * @param {Schema} schema
 * @param {Path} path
 */
function isInUse({ draft }, schema, path) {
  const value = draft.get(path);
  return (
    value !== undefined && (schema.default === undefined || JSON.stringify(value) !== JSON.stringify(schema.default))
  );
}

/**
 * @param {Editor} editor
 * @param {Member} member
 */
function isGroup({ draft }, { schema, path }) {
  const hasFields = schema.properties || schema.discriminator || typeof schema.additionalProperties === "object";
  return (
    typeOf(schema) !== "string" && Boolean(hasFields) && (draft.get(path) === undefined || isObject(draft.get(path)))
  );
}

/**
 * It is 0 for a short field, 1 for one that takes a row, and 2 for one that holds others.
 * @param {Editor} editor
 * @param {Member} member
 */
function widthOf(editor, member) {
  if (editor.schemas.row(member.schema) || isGroup(editor, member)) return 2;
  return Number((member.schema.description ?? "").length > LONG_HINT);
}

/**
 * @param {Editor} editor
 * @param {Member} member
 */
function field(editor, member) {
  const { name, schema, path, isRequired } = member;
  const id = controlId(path);
  const title = [schema.title ?? words(name), isRequired && h("span", { class: "required" }, " required")];
  const listHint = typeOf(schema) === "array" ? " Part the items with semicolons." : "";
  const hint = h("p", { class: "hint", id: `${id}-hint` }, prose(schema.description ?? ""), listHint);
  const attributes = {
    key: name,
    class: ["field", "field long", "field whole"][widthOf(editor, member)],
    "data-pointer": pointer(path),
  };
  const row = editor.schemas.row(schema);
  if (!row && !isGroup(editor, member)) {
    const input = control(editor, schema, path, {
      "aria-describedby": `${id}-hint`,
      "aria-required": isRequired,
      ...marks(editor, path),
    });
    return h("div", attributes, h("label", { for: id }, title), input, messages(editor, path, true), hint);
  }
  const content = row ? h(TableField, { editor, schema, row, path, Fields }) : group(editor, member);
  return h(
    "fieldset",
    { ...attributes, id, tabIndex: -1 },
    h("legend", null, title),
    hint,
    messages(editor, path, Boolean(row)),
    content,
  );
}

/**
 * An object, which can be added and removed unless it is required or has a default.
 * @param {Editor} editor
 * @param {Member} member
 */
function group(editor, { name, schema, path, isRequired }) {
  const fields = h(Fields, { editor, schema, path });
  if (typeof schema.additionalProperties === "object") return [fields, h(NewEntry, { editor, schema, path })];
  if (isRequired || schema.default !== undefined) return fields;
  /** @type {(verb: string, value: Json | undefined, notice?: string) => import("preact").VNode} */
  const change = (verb, value, notice) =>
    quietButton(`${verb} ${words(name).toLowerCase()}`, () => {
      editor.draft.set(path, value, notice);
      focusSoon(controlId(path));
    });
  const value = editor.draft.get(path);
  if (!isObject(value)) return change("Add", {});
  const remove = change("Remove", undefined, `${words(name)} was removed.`);
  const method = schema["x-earlier-job"];
  if (!method) return [fields, remove];
  const pick = (/** @type {Job} */ job) => editor.draft.set(path, { job: job.id });
  const picker = h(JobPicker, {
    catalogue: editor.catalogue,
    method,
    label: `Job for ${name}`,
    chosen: value.job,
    pick,
  });
  return [
    picker,
    h(Fields, { editor, schema, path, foldTitle: "Its fields" }),
    messages(editor, [...path, "request"], true),
    remove,
  ];
}

/**
 * Adds an entry under a name of the user's own.
 * @param {{editor: Editor, schema: Schema, path: Path}} props
 */
function NewEntry({ editor: { draft, schemas }, schema, path }) {
  const [name, setName] = useState("");
  const holdsObjects = typeOf(schemas.actual(/** @type {Schema} */ (schema.additionalProperties))) === "object";
  const add = () => {
    const entry = [...path, name.trim()];
    if (name.trim() && draft.get(entry) === undefined) draft.set(entry, holdsObjects ? {} : "");
    setName("");
    focusSoon(controlId(entry));
  };
  const input = h("input", {
    "aria-label": `Name of a new entry in ${path.join(".")}`,
    placeholder: "Name",
    value: name,
    onInput: (/** @type {Event} */ event) => setName(textOf(event)),
    onKeyDown: (/** @type {KeyboardEvent} */ event) => event.key === "Enter" && add(),
  });
  const entries = draft.get(path);
  const removals = Object.keys(isObject(entries) ? entries : {}).map((entry) =>
    quietButton(`Remove ${entry}`, () => draft.set([...path, entry], undefined, `${entry} was removed.`)),
  );
  return actionRow(input, quietButton("Add an entry", add), removals);
}
