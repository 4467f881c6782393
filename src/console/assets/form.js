// A form for any request, laid out from its schema.

import { control, controlId } from "./controls.js";
import { button, element, prose, words } from "./dom.js";
import { pointer } from "./draft.js";
import { isObject, typeOf } from "./schema.js";
import { tableField } from "./table-field.js";

/** @typedef {import("./controls.js").Editor} Editor */

/** A field with a longer description takes a whole row. */
const LONG_HINT = 170;

/**
 * An object's fields: those that are needed or in use, and the rest folded away.
 * @param {Editor} editor
 * @param {Schema} schema
 * @param {Path} path
 * @param {string} [foldTitle] A fold with a title of its own is kept however few fields it has.
 * @returns {HTMLElement}
 */
export function fields(editor, schema, path, foldTitle) {
  const value = editor.draft.get(path);
  const { properties, required } = editor.schemas.members(schema, value);
  const names = new Set([...Object.keys(properties), ...Object.keys(isObject(value) ? value : {})]);
  /** @type {[HTMLElement[], HTMLElement[]]} */
  const [shown, folded] = [[], []];
  // A method's data comes first, and is optional if there are other ways to give it. An empty request shows it.
  const startsEmpty = path.length === 0 && editor.draft.example === "blank" && required.length > 0;
  const [firstName] = names;
  for (const name of names) {
    const known = Object.hasOwn(properties, name) ? properties[name] : undefined;
    const title = typeof schema.additionalProperties === "object" ? name : undefined;
    const member = known
      ? { ...editor.schemas.actual(known), title }
      : { description: "Not a field here. Clear it to remove it." };
    const isRequired = required.includes(name);
    const isShown = isRequired || (startsEmpty && name === firstName) || isInUse(editor, member, [...path, name]);
    (isShown ? shown : folded).push(field(editor, member, [...path, name], isRequired));
  }
  if (path.length > 0 && foldTitle === undefined && (shown.length === 0 || folded.length <= 2)) {
    shown.push(...folded.splice(0));
  }
  // Short fields pack into rows best when they come first.
  folded.sort((a, b) => Number(a.matches(".long, .whole")) - Number(b.matches(".long, .whole")));
  const fold = element(
    "details",
    { id: `${controlId(path)}-more`, open: path.length === 0 && shown.length === 0 },
    element("summary", {}, `${foldTitle ?? "More options"} (${folded.length})`),
    element("div", { class: "fields" }, folded),
  );
  return element(
    "div",
    { class: "group" },
    shown.length > 0 && element("div", { class: "fields" }, shown),
    folded.length > 0 && fold,
  );
}

/**
 * @param {Editor} editor
 * @param {Schema} schema
 * @param {Path} path
 */
function isInUse({ draft }, schema, path) {
  const [value, name] = [draft.get(path), path.join(".")];
  const hasFile = [...draft.files.keys()].some((own) => own === name || own.startsWith(`${name}.`));
  return hasFile || (value !== undefined && JSON.stringify(value) !== JSON.stringify(schema.default));
}

/**
 * @param {Editor} editor
 * @param {Schema} schema
 * @param {Path} path
 * @param {boolean} isRequired
 */
function field(editor, schema, path, isRequired) {
  const [id, name, value] = [controlId(path), String(path.at(-1)), editor.draft.get(path)];
  const title = [schema.title ?? words(name), isRequired && element("span", { class: "required" }, " required")];
  const hint = element("p", { class: "hint", id: `${id}-hint` }, prose(schema.description ?? ""));
  const row = editor.schemas.row(schema);
  const isMap = typeof schema.additionalProperties === "object";
  const isGroup =
    typeOf(schema) !== "string" &&
    (schema.properties || schema.discriminator || isMap) &&
    (value === undefined || isObject(value));
  if (!row && !isGroup) {
    const isLong = (hint.textContent ?? "").length > LONG_HINT;
    const input = control(editor, schema, path, { "aria-describedby": hint.id, "aria-required": isRequired && "true" });
    const attributes = { class: isLong ? "field long" : "field", "data-pointer": pointer(path) };
    return element("div", attributes, element("label", { for: id }, title), input, hint);
  }
  const mayBeNumber = schema.anyOf?.some((form) => form.type === "number") ?? false;
  const content = row
    ? tableField(editor, row, path, fields, mayBeNumber)
    : (isMap ? map : group)(editor, schema, path, isRequired);
  const attributes = { id, class: "field whole", tabindex: -1, "data-pointer": pointer(path) };
  return element("fieldset", attributes, element("legend", {}, title), hint, content);
}

/**
 * An object, which can be added and removed unless it is required or has a default.
 * @param {Editor} editor
 * @param {Schema} schema
 * @param {Path} path
 * @param {boolean} isRequired
 */
function group(editor, schema, path, isRequired) {
  if (isRequired || schema.default !== undefined) return [fields(editor, schema, path)];
  /**
   * @param {string} verb
   * @param {Json | undefined} value
   */
  const change = (verb, value) =>
    button(
      `${verb} ${words(String(path.at(-1))).toLowerCase()}`,
      () => {
        editor.draft.set(path, value);
        editor.redraw(controlId(path));
      },
      { class: "quiet" },
    );
  return isInUse(editor, schema, path)
    ? [fields(editor, schema, path), change("Remove", undefined)]
    : [change("Add", {})];
}

/**
 * Entries under names of the user's own.
 * @param {Editor} editor
 * @param {Schema} schema
 * @param {Path} path
 */
function map(editor, schema, path) {
  const isGroup = typeOf(editor.schemas.actual(/** @type {Schema} */ (schema.additionalProperties))) === "object";
  const name = element("input", { "aria-label": `Name of a new entry in ${path.join(".")}`, placeholder: "Name" });
  const add = () => {
    const entry = [...path, name.value.trim()];
    if (entry.at(-1) && editor.draft.get(entry) === undefined) editor.draft.set(entry, isGroup ? {} : "");
    editor.redraw(controlId(entry));
  };
  name.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    add();
  });
  return [
    fields(editor, schema, path),
    element("div", { class: "actions" }, name, button("Add an entry", add, { class: "quiet" })),
  ];
}
