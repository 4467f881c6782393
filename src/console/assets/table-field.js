// A table of the request: rows typed in, a file chosen, dropped or pasted, or a stored source.

import { control, controlId } from "./controls.js";
import { button, element } from "./dom.js";
import { grid } from "./grid.js";
import { isObject } from "./schema.js";

/** @typedef {import("./controls.js").Editor} Editor */

const SOURCES = ["rows", "dataset", "job", "table"];

/**
 * @param {Editor} editor
 * @param {Schema} row
 * @param {Path} path
 * @param {typeof import("./form.js").fields} fields lays out the reading options
 * @param {boolean} mayBeNumber says whether one number can stand for the table
 */
export function tableField(editor, row, path, fields, mayBeNumber) {
  const { draft, schemas } = editor;
  const [id, name, value] = [controlId(path), path.join("."), draft.get(path)];
  const file = draft.files.get(name);
  /** @param {Json | undefined} value */
  const become = (value) => {
    draft.files.delete(name);
    draft.set(path, value);
    editor.redraw(id);
  };
  const restore = () => {
    const earlier = draft.replaced.get(name) ?? undefined;
    draft.replaced.delete(name);
    become(earlier);
  };
  const useStored = () => {
    draft.replaced.set(name, value ?? null);
    become({});
  };
  const source = schemas.tableSource();
  const except = (/** @type {string[]} */ names) =>
    Object.fromEntries(Object.entries(source.properties ?? {}).filter(([name]) => !names.includes(name)));

  /** @type {HTMLElement[]} */
  let content;
  if (file) {
    const size = `${Math.ceil(file.size / 1024).toLocaleString("en")} KiB`;
    const remove = button("Remove file", restore, { class: "quiet" });
    content = [
      element("p", { class: "file" }, element("bdi", {}, file.name), element("span", { class: "hint" }, size), remove),
      fields(editor, { properties: except(SOURCES) }, path, "Reading options"),
    ];
  } else if (isObject(value)) {
    content = [
      fields(editor, { properties: except(value.rows ? [] : ["rows"]) }, path),
      button("Use typed rows", restore, { class: "quiet" }),
    ];
  } else if (mayBeNumber && !Array.isArray(value)) {
    const useRows = () => become([typeof value === "number" ? { value } : {}]);
    const number = control(editor, { type: "number" }, path, {
      id: `${id}-number`,
      "aria-label": `Number for ${name}`,
    });
    content = [element("div", { class: "actions" }, number, button("Use a table", useRows, { class: "quiet" }))];
  } else {
    const stored = button("Use a dataset or an earlier job", useStored, { class: "quiet" });
    content = [grid(editor, row, path, stored)];
  }
  return [dropTarget(editor, path, content)];
}

/**
 * @param {Editor} editor
 * @param {Path} path
 * @param {HTMLElement[]} content
 */
function dropTarget(editor, path, content) {
  const [id, name, { draft }] = [controlId(path), path.join("."), editor];
  /** @param {File | undefined} file */
  const attach = (file) => {
    if (!file) return;
    if (!draft.files.has(name)) {
      draft.replaced.set(name, draft.get(path) ?? null);
      draft.set(path, undefined);
    }
    draft.files.set(name, file);
    draft.isEdited = true;
    editor.redraw(`${id}-file`);
  };
  const input = element("input", { type: "file", id: `${id}-file`, "aria-label": `File for ${name}` });
  input.addEventListener("change", () => attach(input.files?.[0]));
  const invitation = [element("strong", {}, "Choose a file"), ", drop one, or paste cells with their headings"];
  const target = element(
    "div",
    { class: "table-field" },
    element("label", { class: "drop" }, input, invitation),
    content,
  );
  target.addEventListener("dragover", (event) => {
    event.preventDefault();
    target.classList.add("over");
  });
  target.addEventListener("dragleave", () => target.classList.remove("over"));
  target.addEventListener("drop", (event) => {
    event.preventDefault();
    target.classList.remove("over");
    attach(event.dataTransfer?.files[0]);
  });
  // A block of cells copied from a spreadsheet is a whole table, and is read like any file.
  target.addEventListener("paste", (event) => {
    const text = event.clipboardData?.getData("text/plain") ?? "";
    if (!text.trim().includes("\n")) return;
    event.preventDefault();
    attach(new File([text], "pasted.tsv"));
  });
  return target;
}
