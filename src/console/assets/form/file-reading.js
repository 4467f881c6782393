// The first rows of a file as Halley read them: what each column means, any faulty cells, and the control totals.

import { h } from "preact";
import { hint, scroller, select } from "../common/widgets.js";
import { counted, rounded, words } from "../common/wording.js";
import { prose } from "./faults.js";
import { isObject, pointer, valueAt, without } from "./json.js";

/** The choices in a column's menu that are no field. */
const [UNMAPPED, IGNORED] = ["", "-"];
/** @type {Record<string, string>} */
const UNIT_NAMES = {
  rate_per_year: "a year, as 0.05 or 5%",
  force_per_year: "a year, as 0.05 or 5%",
  fraction: "as 0.05 or 5%",
  probability: "as 0.05 or 5%",
  money: "amount",
  money_per_year: "amount a year",
  years: "years",
  months: "months",
};
/** @type {[string, string][]} */
const SCALES = [
  ["", "As written"],
  ["0.01", "Per cent"],
  ["0.001", "Per thousand"],
  ["1000", "Thousands"],
  ["1000000", "Millions"],
  ["-1", "Sign turned"],
];

/**
 * @param {Editor} editor
 * @param {Schema} row
 * @param {Path} path
 */
export function fileReading(editor, row, path) {
  const { reading } = editor.check.value ?? {};
  const name = path.join(".");
  const file = reading?.files.find((file) => file.pointer === pointer(path));
  const totals = reading?.control_totals.find((totals) => totals.table === name);
  const remarks = reading?.warnings.filter(({ message }) => message.startsWith(`${name} `)) ?? [];
  return h(
    "div",
    { class: "reading", "aria-busy": !editor.check.isCurrent },
    file ? sample(editor, row, path, file) : !editor.check.isCurrent && hint("Reading…"),
    totals && h("p", { class: "totals" }, totalsText(totals)),
    remarks.map(({ message, severity }) =>
      h("p", { class: `hint ${severity}` }, "It", prose(message.slice(name.length))),
    ),
  );
}

/** @param {ControlTotals} totals */
function totalsText({ rows_read, left_out, sums, currency, counted_in }) {
  const exactly = (/** @type {number} */ sum) =>
    rounded(sum, Math.abs(sum) >= 1000 ? { maximumFractionDigits: 2 } : {});
  return [
    `${counted(rows_read, "row")} read`,
    ...left_out.map(({ count, reason }) => `${count.toLocaleString("en")} left out as ${reason}`),
    ...sums.map(({ field, sum }) => `${words(field)} adds up to ${exactly(sum)}`),
    ...(currency || counted_in ? [`In ${[counted_in, currency].filter(Boolean).join(" of ")}`] : []),
  ].join(" · ");
}

/**
 * @param {Editor} editor
 * @param {Schema} row
 * @param {Path} path
 * @param {FileSample} file
 */
function sample(editor, row, path, file) {
  const width = Math.max(...file.rows.map(({ cells }) => cells.length));
  const headingCells = file.rows.find(({ number }) => number === file.heading_row)?.cells ?? [];
  const headings = Array.from({ length: width }, (_, column) => headingCells[column]?.trim() ?? "");
  const faults = editor.faults.filter((fault) => fault.pointer === file.pointer && fault.row);

  /** @param {{number: number, cells: string[]}} line */
  const line = ({ number, cells }) => {
    const cell = (/** @type {string} */ heading, /** @type {number} */ column) => {
      const names = [heading, String(column + 1), null];
      const fault = faults.find((fault) => fault.row === number && names.includes(fault.column));
      const quoted = fault?.column && /is (?:the text )?"(.*?)"[;,]/.exec(fault.message)?.[1];
      const attributes = fault ? { class: "faulty", title: fault.text.replaceAll("`", "") } : {};
      return h("td", attributes, cells[column] ?? quoted ?? "", fault && h("span", { class: "unseen" }, " (at fault)"));
    };
    const kind = number < file.heading_row ? "skipped" : number === file.heading_row ? "headings" : undefined;
    return h("tr", { class: kind }, h("th", { scope: "row" }, number), headings.map(cell));
  };
  // A fault further down gets a row of its own, which shows only the cell that its message quotes.
  const lastShown = file.rows.at(-1)?.number ?? 0;
  const later = [...new Set(faults.map((fault) => fault.row ?? 0))].filter((number) => number > lastShown);
  // Cells in the request have a grid of their own, in which they can be mended.
  const isInline = Array.isArray(editor.draft.get([...path, "rows"]));
  const rows = isInline
    ? file.rows.filter(({ number }) => number === file.heading_row)
    : [...file.rows, ...later.map((number) => ({ number, cells: [] }))];

  const menus = headings.map((heading) => h("td", null, heading && columnMenu(editor, row, path, file, heading)));
  const body = h(
    "tbody",
    null,
    h("tr", { class: "meanings" }, h("th", { scope: "row" }, "Read as"), menus),
    rows.map(line),
  );
  return scroller(`The first rows of ${path.join(".")}`, h("table", { class: "sheet" }, body));
}

/**
 * @param {Editor} editor
 * @param {Schema} row
 * @param {Path} path
 * @param {FileSample} file
 * @param {string} heading
 */
function columnMenu({ draft, schemas }, row, path, file, heading) {
  const source = /** @type {JsonObject} */ (draft.get(path));
  const fields = schemas.columns(row);
  const chosen = isObject(source.columns) ? source.columns : {};
  const ignored = Array.isArray(source.ignore) ? source.ignore : [];
  // The server names a column with any unit that stands below its heading, and cuts a long heading short.
  const isOwn = (/** @type {Json | undefined} */ name) =>
    name === heading ||
    (typeof name === "string" &&
      (name.startsWith(`${heading} (`) || (name.endsWith("…") && heading.startsWith(name.slice(0, -1)))));
  const found = Object.keys(fields).find((name) =>
    isOwn(Object.hasOwn(chosen, name) ? chosen[name] : file.columns[name]),
  );
  const meaning = ignored.includes(heading) ? IGNORED : (found ?? UNMAPPED);

  /** @param {string} choice */
  const choose = (choice) => {
    const columns = without(
      chosen,
      Object.keys(chosen).filter((name) => chosen[name] === heading),
    );
    if (choice !== UNMAPPED && choice !== IGNORED) columns[choice] = heading;
    // An empty heading stops the old field from finding the column again by its name.
    if (choice === UNMAPPED && found && !Object.hasOwn(chosen, found)) columns[found] = "";
    const ignore = [...ignored.filter((other) => other !== heading), ...(choice === IGNORED ? [heading] : [])];
    draft.edit([
      [[...path, "columns"], Object.keys(columns).length > 0 ? columns : undefined],
      [[...path, "ignore"], ignore.length > 0 ? ignore : undefined],
    ]);
  };
  /** @type {[string, string][]} */
  const options = Object.keys(fields).map((name) => [name, words(name)]);
  const other = /^\d/.test(heading) ? "Automatic" : "No field";
  const menu = select([[UNMAPPED, other], [IGNORED, "Ignore"], ...options], meaning, choose, {
    "aria-label": `Meaning of ${heading}`,
  });
  const unit = schemas.actual(fields[meaning] ?? {})["x-unit"];
  return [menu, unit && UNIT_NAMES[unit] && [scaleMenu(draft, path, meaning, heading), hint(UNIT_NAMES[unit])]];
}

/**
 * @param {import("./draft.js").Draft} draft
 * @param {Path} path
 * @param {string} field
 * @param {string} heading
 */
function scaleMenu(draft, path, field, heading) {
  const scales = draft.get([...path, "scale"]);
  const scale = String(valueAt(scales, [heading]) ?? valueAt(scales, [field]) ?? "");
  /** @param {string} choice */
  const choose = (choice) => {
    const all = {
      ...without(isObject(scales) ? scales : {}, [field, heading]),
      ...(choice && { [field]: Number(choice) }),
    };
    draft.set([...path, "scale"], Object.keys(all).length > 0 ? all : undefined);
  };
  /** @type {[string, string][]} */
  const own = SCALES.some(([value]) => value === scale) ? [] : [[scale, `Times ${scale}`]];
  return select([...SCALES, ...own], scale, choose, { "aria-label": `Unit of ${heading}` });
}
