// A small table's rows, editable cell by cell: objects under their fields, or lists as a triangle is written.

import { control, controlId } from "./controls.js";
import { button, element, select, words } from "./dom.js";
import { pointer } from "./draft.js";
import { isObject } from "./schema.js";

/** @typedef {import("./controls.js").Editor} Editor */

const MOST_CELLS = 2500;

/**
 * @param {Editor} editor
 * @param {Schema} row
 * @param {Path} path
 * @param {HTMLElement} otherAction
 */
export function grid(editor, row, path, otherAction) {
  const [id, value] = [controlId(path), editor.draft.get(path)];
  const rows = Array.isArray(value) ? value : [];
  const isLists = rows.some(Array.isArray);
  const columns = isLists ? positions(rows) : fieldsInUse(editor, row, rows);
  /** @param {Json[]} rows */
  const become = (rows, focusId = id) => {
    editor.draft.set(path, rows.length > 0 ? rows : undefined);
    editor.redraw(focusId);
  };
  const clear = rows.length > 0 && button("Clear", () => become([]), { class: "quiet" });
  if (rows.length * columns.length > MOST_CELLS) {
    const size = `${rows.length.toLocaleString("en")} rows. Edit them as JSON, or replace them with a file.`;
    return element("div", { class: "actions" }, element("p", {}, size), clear);
  }

  const heading = (/** @type {string | number} */ column) =>
    typeof column === "number" ? String(column + 1) : words(column);
  const line = (/** @type {Json} */ cells, /** @type {number} */ index) => {
    const { properties } = editor.schemas.members(row, cells);
    const cell = (/** @type {string | number} */ column) => {
      const [cellPath, known] = [[...path, index, column], isLists ? { type: "number" } : properties[column]];
      if (!known && editor.draft.get(cellPath) === undefined) return element("td");
      const schema = editor.schemas.actual(known ?? {});
      const label = `Row ${index + 1}, ${isLists ? "column " : ""}${heading(column)}`;
      const attributes = { "aria-label": label, title: schema.description, "data-cell": pointer(cellPath) };
      return element("td", {}, control(editor, schema, cellPath, attributes));
    };
    const remove = button("×", () => become(rows.toSpliced(index, 1)), {
      class: "quiet",
      "aria-label": `Remove row ${index + 1}`,
    });
    return element(
      "tr",
      {},
      element("th", { scope: "row" }, String(index + 1)),
      columns.map(cell),
      element("td", {}, remove),
    );
  };
  const headings = columns.map((column) => element("th", { scope: "col" }, heading(column)));
  const head = element("thead", {}, element("tr", {}, element("td"), headings, element("td")));
  const table = element("table", { class: "grid" }, head, element("tbody", {}, rows.map(line)));
  // Enter would otherwise run the request from the middle of a table.
  table.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && event.target instanceof HTMLInputElement) event.preventDefault();
  });

  const last = rows.at(-1);
  /** @type {Json} */
  const blank = isLists ? [] : isObject(last) && last.type ? { type: last.type } : {};
  const addRow = button(
    "Add a row",
    () => become([...rows, blank], controlId([...path, rows.length, columns[0] ?? 0])),
    { class: "quiet" },
  );
  /** @param {string | number} column */
  const addColumn = (column) => {
    const owner = Math.max(
      0,
      rows.findIndex((cells) => column in editor.schemas.members(row, cells).properties),
    );
    editor.draft.set([...path, owner, column], null);
    editor.redraw(controlId([...path, owner, column]));
  };
  const widen = isLists
    ? button("Add a column", () => addColumn(columns.length), { class: "quiet" })
    : columnChooser(editor, row, rows, columns, addColumn);
  const actions = element("div", { class: "actions" }, addRow, rows.length > 0 && widen, clear, otherAction);
  return element("div", {}, rows.length > 0 && element("div", { class: "scroller" }, table), actions);
}

/**
 * @param {Json[]} rows
 * @returns {(string | number)[]}
 */
function positions(rows) {
  const width = rows.reduce(
    (/** @type {number} */ most, cells) => Math.max(most, Array.isArray(cells) ? cells.length : 0),
    1,
  );
  return Array.from({ length: width }, (_, index) => index);
}

/**
 * Those that any row gives or needs; or all, if that leaves none.
 * @param {Editor} editor
 * @param {Schema} row
 * @param {Json[]} rows
 * @returns {(string | number)[]}
 */
function fieldsInUse(editor, row, rows) {
  const sample = rows.length > 0 ? rows.slice(0, MOST_CELLS) : [{}];
  const given = sample.flatMap((cells) => Object.keys(isObject(cells) ? cells : {}));
  const names = new Set([...given, ...sample.flatMap((cells) => editor.schemas.members(row, cells).required)]);
  return names.size > 0 ? [...names] : Object.keys(row.properties ?? {});
}

/**
 * @param {Editor} editor
 * @param {Schema} row
 * @param {Json[]} rows
 * @param {(string | number)[]} columns
 * @param {(column: string) => void} add
 */
function columnChooser(editor, row, rows, columns, add) {
  const known = new Set(rows.flatMap((cells) => Object.keys(editor.schemas.members(row, cells).properties)));
  /** @type {[string, string][]} */
  const unused = [...known].filter((name) => !columns.includes(name)).map((name) => [name, words(name)]);
  const chooser = select(unused, "", { class: "chooser", "aria-label": "Column to add" });
  return (
    unused.length > 0 &&
    element(
      "span",
      { class: "actions" },
      button("Add a column:", () => add(chooser.value), { class: "quiet" }),
      chooser,
    )
  );
}
