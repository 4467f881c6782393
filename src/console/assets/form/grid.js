// A table's rows, editable cell by cell: objects under their fields, or lists as a triangle or a file has them.

import { h } from "preact";
import { useRef, useState } from "preact/hooks";
import { moveInGrid } from "../common/grid-keys.js";
import { actionRow, quietButton, scroller, select } from "../common/widgets.js";
import { words } from "../common/wording.js";
import { control } from "./controls.js";
import { focusSoon } from "./editor.js";
import { marks } from "./faults.js";
import { controlId, isObject, valueAt, withValue } from "./json.js";
import { cellsOf, parse } from "./values.js";

const ROWS_PER_PAGE = 50;
/** An empty table starts with all its columns if it has no more than this. */
const FEW_COLUMNS = 4;
/** @type {Schema} */
const AMOUNT = { type: "number", "x-unit": "money" };
/** @type {Schema} A file's cell is read by the server, by the rules for files. */
const FILE_CELL = { type: "string" };

/** @typedef {string | number} Column */
/** @typedef {{editor: Editor, row: Schema, path: Path, isFile?: boolean, mayBeWide?: boolean}} GridProps */

/** @param {GridProps} props */
export function Grid(props) {
  const { editor, row, path, mayBeWide } = props;
  const { draft } = editor;
  const value = draft.get(path);
  const rows = Array.isArray(value) ? value : [];
  const [wantedPage, setPage] = useState(0);
  const page = Math.min(wantedPage, Math.max(0, Math.ceil(rows.length / ROWS_PER_PAGE) - 1));
  const isLists = rows.some(Array.isArray);
  const [columns, addColumn] = useColumns(props, rows, isLists);

  /** @param {Json[]} rows */
  const become = (rows, notice = "") => draft.set(path, rows.length > 0 ? rows : undefined, notice);
  /** @param {Json} blank */
  const addRow = (blank) => {
    become([...rows, blank]);
    setPage(Math.floor(rows.length / ROWS_PER_PAGE));
    focusSoon(controlId([...path, rows.length, Array.isArray(blank) ? 0 : (columns[0] ?? 0)]));
  };
  const type = valueAt(rows.at(-1), ["type"]);
  const startTriangle = () => {
    become([[null, null, null], [null, null], [null]]);
    focusSoon(controlId([...path, 0, 0]));
  };

  const heading = (/** @type {Column} */ column) => (typeof column === "number" ? String(column + 1) : words(column));
  /** @type {(cells: Json, index: number) => import("preact").VNode} */
  const line = (cells, index) => {
    const cell = (/** @type {Column} */ column) => {
      const [cellPath, schema] = [[...path, index, column], schemaOf(props, cells, column)];
      if (!schema && draft.get(cellPath) === undefined) return h("td", { key: column });
      const label = `Row ${index + 1}, ${isLists ? "column " : ""}${heading(column)}`;
      const onPasteCapture = (/** @type {ClipboardEvent} */ event) =>
        paste(props, event, index, columns.slice(columns.indexOf(column)));
      const input = control(editor, schema ?? {}, cellPath, { "aria-label": label, ...marks(editor, cellPath) });
      return h("td", { key: column, onPasteCapture }, input);
    };
    const remove = () => become(rows.toSpliced(index, 1), `Row ${index + 1} was removed.`);
    const number = h(
      "th",
      { scope: "row", class: "aria-invalid" in marks(editor, [...path, index]) ? "faulty" : undefined },
      index + 1,
    );
    return h(
      "tr",
      null,
      number,
      columns.map(cell),
      h("td", null, quietButton("×", remove, { "aria-label": `Remove row ${index + 1}` })),
    );
  };
  const about = editor.schemas.columns(row);
  const headings = columns.map((column) =>
    h("th", { scope: "col", title: about[column]?.description?.replaceAll("`", "") }, heading(column)),
  );
  const first = page * ROWS_PER_PAGE;
  const body = h(
    "tbody",
    null,
    rows.slice(first, first + ROWS_PER_PAGE).map((cells, offset) => line(cells, first + offset)),
  );
  const head = h("thead", null, h("tr", null, h("td", null), headings, h("td", null)));

  /** @type {[string, string][]} */
  const unused = Object.keys(about)
    .filter((name) => !columns.includes(name))
    .map((name) => [name, words(name)]);
  /** @param {Column} column */
  const widen = (column) => {
    addColumn(column);
    focusSoon(
      controlId([
        ...path,
        first +
          Math.max(
            0,
            rows.slice(first).findIndex((cells) => schemaOf(props, cells, column)),
          ),
        column,
      ]),
    );
  };
  const widener = isLists
    ? quietButton("Add a column", () => widen(columns.length))
    : unused.length > 0 &&
      select([["", "Add a column"], ...unused], "", widen, { class: "chooser", "aria-label": "Column to add" });
  return h(
    "div",
    null,
    rows.length > 0 &&
      scroller(`The rows of ${path.join(".")}`, h("table", { class: "grid", onKeyDown: moveInGrid }, head, body)),
    actionRow(
      quietButton("Add a row", () => addRow(isLists ? [] : type ? { type } : {})),
      rows.length === 0 && mayBeWide && quietButton("Type a triangle", startTriangle),
      rows.length > 0 && [widener, quietButton("Clear", () => become([], "The rows were cleared."))],
      rows.length > ROWS_PER_PAGE && pager(page, rows.length, setPage),
    ),
  );
}

/**
 * @param {number} page
 * @param {number} count
 * @param {(page: number) => void} setPage
 */
function pager(page, count, setPage) {
  /** @type {[string, string][]} */
  const pages = Array.from({ length: Math.ceil(count / ROWS_PER_PAGE) }, (_, index) => [
    String(index),
    `Rows ${index * ROWS_PER_PAGE + 1} to ${Math.min(count, (index + 1) * ROWS_PER_PAGE)} of ${count}`,
  ]);
  return select(pages, String(page), (choice) => setPage(Number(choice)), {
    class: "chooser",
    "aria-label": "Rows shown",
  });
}

/**
 * It is undefined for a cell that its row's type does not have.
 * @param {GridProps} props
 * @param {Json | undefined} cells
 * @param {Column} column
 */
function schemaOf({ editor: { schemas }, row, isFile }, cells, column) {
  if (isFile) return FILE_CELL;
  if (typeof column === "number") return AMOUNT;
  const { properties } = schemas.members(row, cells);
  return Object.hasOwn(properties, column) ? schemas.actual(properties[column] ?? {}) : undefined;
}

/**
 * The columns that the rows give or need. One that has been shown stays until the table is emptied.
 * @param {GridProps} props
 * @param {Json[]} rows
 * @param {boolean} isLists
 * @returns {[Column[], (column: Column) => void]}
 */
function useColumns({ editor: { schemas, draft, method }, row, path }, rows, isLists) {
  const shown = useRef(/** @type {Set<Column>} */ (new Set())).current;
  const [, setCount] = useState(0);
  for (const column of shown) if (rows.length === 0 || (typeof column === "number") !== isLists) shown.delete(column);

  const given = rows.flatMap(
    /** @returns {Column[]} */ (cells) =>
      Array.isArray(cells) ? [...cells.keys()] : Object.keys(isObject(cells) ? cells : {}),
  );
  const usual = () => {
    const all = Object.keys(schemas.columns(row));
    const examples = Object.values(schemas.requestBody(method)?.examples ?? {});
    const example = examples.map(({ value }) => valueAt(value, [...path, 0])).find(isObject) ?? {};
    // A triangle's value and a cash flow's time can each be given in other ways, so the schema requires neither.
    const needed = [
      ...schemas.members(row, draft.get([...path, 0])).required,
      "value",
      "time",
      ...Object.keys(example),
    ];
    const chosen = all.filter((name) => needed.includes(name));
    return all.length <= FEW_COLUMNS || chosen.length === 0 ? all.slice(0, 2 * FEW_COLUMNS) : chosen;
  };
  const required = isLists ? [0] : rows.flatMap((cells) => schemas.members(row, cells).required);
  const isNew = !isLists && given.length === 0 && shown.size === 0;
  const columns = [...new Set([...shown, ...(isNew ? usual() : []), ...given, ...required])];
  if (rows.length > 0) for (const column of columns) shown.add(column);
  return [columns, (column) => setCount(shown.add(column).size)];
}

/**
 * A block of cells fills the grid down and to the right from the cell that it is pasted in, and adds any rows that it needs.
 * @param {GridProps} props
 * @param {ClipboardEvent} event
 * @param {number} firstRow
 * @param {Column[]} columns those from the cell's own on
 */
function paste(props, event, firstRow, columns) {
  const {
    editor: { draft, schemas },
    path,
  } = props;
  const text = event.clipboardData?.getData("text/plain") ?? "";
  if (!/[\t\n]/.test(text)) return;
  event.preventDefault();
  event.stopPropagation();
  const block = cellsOf(text);
  const start = columns[0];
  if (typeof start === "string" && block.some((cells) => cells.length > columns.length)) {
    draft.notice = `Nothing was pasted, because only ${columns.length} columns are left from that cell. Add columns, or paste the cells with their headings above.`;
    return draft.changed();
  }

  const rows = [.../** @type {Json[]} */ (draft.get(path))];
  for (const [down, cells] of block.entries()) {
    const type = valueAt(rows.at(-1), ["type"]);
    /** @type {Json | undefined} */
    let filled = rows[firstRow + down] ?? (typeof start === "number" ? [] : type ? { type } : {});
    for (const [across, cell] of cells.entries()) {
      const column = typeof start === "number" ? start + across : (columns[across] ?? "");
      filled = withValue(filled, [column], parse(cell, schemaOf(props, filled, column) ?? {}, schemas));
    }
    rows[firstRow + down] = filled ?? null;
  }
  draft.set(path, rows, `${block.flat().length} cells were pasted.`);
}
