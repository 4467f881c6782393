// A table of the request: rows that are typed or pasted, a file, or something that the server already holds.

import { h } from "preact";
import { useState } from "preact/hooks";
import { read, upload } from "../common/api.js";
import { useActions, useLoaded } from "../common/hooks.js";
import { actionFault, actionRow, FileTarget, quietButton, select } from "../common/widgets.js";
import { fileSize, words } from "../common/wording.js";
import { control } from "./controls.js";
import { focusSoon } from "./editor.js";
import { marks } from "./faults.js";
import { fileReading } from "./file-reading.js";
import { Grid } from "./grid.js";
import { controlId, isObject, pointer, valueAt, without } from "./json.js";
import { rivalsOf } from "./schema.js";
import { SourcePicker } from "./sources.js";
import { cellsOf } from "./values.js";

const SOURCES = ["rows", "dataset", "stored", "job", "step", "table"];
/** More pasted cells than this become a dataset, so that the request stays small. */
const MOST_PASTED_CELLS = 20_000;

/**
 * @param {{editor: Editor, schema: Schema, row: Schema, path: Path, Fields: typeof import("./form.js").Fields}} props
 * `Fields` lays out the reading options.
 */
export function TableField({ editor, schema, row, path, Fields }) {
  const { draft, schemas, catalogue } = editor;
  const [name, value] = [path.join("."), draft.get(path)];
  const [isPicking, setPicking] = useState(false);
  const actions = useActions();
  /** @param {JsonObject} source */
  const use = (source) => {
    fillFromSource(editor, path, source);
    setPicking(false);
  };
  const take = (/** @type {File} */ file) =>
    actions.run(file.name, async () => use({ dataset: (await upload(file)).id }));
  /** @param {ClipboardEvent} event */
  const onPaste = (event) => {
    event.preventDefault();
    const text = event.clipboardData?.getData("text/plain") ?? "";
    const rows = cellsOf(text);
    // Lines with commas or semicolons and no tabs are the text of a file, whose own reader parts them.
    const isOwnFile = !text.includes("\t") && rows.length > 1 && /[,;]/.test(rows[0]?.[0] ?? "");
    if (isOwnFile || rows.flat().length > MOST_PASTED_CELLS) take(new File([text], "Pasted cells"));
    else if (text.trim()) use({ rows: rows.map((cells) => cells.map((cell) => cell || null)) });
  };
  const pasteBox = h("input", {
    class: "paste",
    "aria-label": `Cells for ${name}`,
    placeholder: "paste cells with their headings",
    value: "",
    onPaste,
  });
  const picker = quietButton("Use a dataset or an earlier job", () => setPicking(!isPicking), {
    "aria-expanded": isPicking,
  });

  const options = Object.entries(schemas.tableSource().properties ?? {}).filter(([name]) => !SOURCES.includes(name));
  const content = isObject(value)
    ? [
        h(SourceLine, { editor, path, source: value }),
        fileReading(editor, row, path),
        Array.isArray(value.rows) && h(Grid, { editor, row, path: [...path, "rows"], isFile: true }),
        h(Fields, { editor, schema: { properties: Object.fromEntries(options) }, path, foldTitle: "Reading options" }),
      ]
    : typedContent(editor, schema, row, path);
  return h(
    FileTarget,
    { label: `File for ${name}`, invitation: ["or drop one, or", pasteBox, picker], take },
    actions.busy && h("p", { class: "hint", role: "status" }, `Uploading ${actions.busy}…`),
    actionFault(actions),
    isPicking && h(SourcePicker, { catalogue, name, pick: use }),
    content,
  );
}

/**
 * @param {Editor} editor
 * @param {Schema} schema
 * @param {Schema} row
 * @param {Path} path
 */
function typedContent(editor, schema, row, path) {
  const value = editor.draft.get(path);
  if (!schema.anyOf?.some((form) => form.type === "number") || Array.isArray(value)) {
    return h(Grid, { editor, row, path, mayBeWide: Boolean(schema.anyOf?.[0]?.items?.anyOf) });
  }
  const attributes = {
    id: `${controlId(path)}-number`,
    "aria-label": `Number for ${path.join(".")}`,
    ...marks(editor, path),
  };
  return actionRow(
    control(editor, { type: "number", "x-unit": schema["x-unit"] }, path, attributes),
    quietButton("Use a table", () => editor.draft.set(path, [value === undefined ? {} : { value }])),
  );
}

/**
 * Fills a table from a source. Typed rows go on the shelf, and so come back if the source is removed. A newer copy of
 * a file keeps the reading options of the last.
 * @param {Editor} editor
 * @param {Path} path
 * @param {JsonObject} source
 */
function fillFromSource({ draft, schemas, method }, path, source) {
  const [value, holderPath] = [draft.get(path), path.slice(0, -1)];
  let holder = schemas.request(method);
  for (const [index, step] of holderPath.entries()) {
    holder = schemas.actual(schemas.members(holder, draft.get(holderPath.slice(0, index))).properties[step] ?? {});
  }
  const rivals = rivalsOf(holder, String(path.at(-1))).filter((name) => draft.get([...holderPath, name]) !== undefined);
  /** @type {[Path, undefined][]} */
  const removals = rivals.map((name) => [[...holderPath, name], undefined]);
  const notice = rivals.map((name) => `${words(name)} was cleared, since the table takes its place.`).join(" ");

  const options = isObject(value) && value.dataset && source.dataset ? without(value, SOURCES) : {};
  const shelf = valueAt(value, ["dataset"]) ? draft.now.shelf : { ...draft.now.shelf, [pointer(path)]: value ?? null };
  draft.edit([...removals, [path, { ...source, ...options }]], { shelf, notice });
}

/**
 * Says where a table comes from.
 * @param {{editor: Editor, path: Path, source: JsonObject}} props
 */
function SourceLine({ editor: { draft, check }, path, source }) {
  /** @type {Loaded<Dataset | undefined>} */
  const loaded = useLoaded(
    async (signal) =>
      source.dataset ? read(`/v1/datasets/${encodeURIComponent(String(source.dataset))}`, { signal }) : undefined,
    [source.dataset],
  );
  const dataset = loaded.isCurrent ? loaded.value : undefined;
  const remove = () => {
    const shelf = without(draft.now.shelf, [pointer(path)]);
    draft.edit([[path, draft.now.shelf[pointer(path)] ?? undefined]], { shelf, notice: "The table was removed." });
    focusSoon(controlId(path));
  };
  /** @type {[string, string][]} */
  const sheets = (dataset?.sheets ?? []).flatMap(({ name }) => (name ? [[name, name]] : []));
  const chosen = String(
    source.sheet ?? check.value?.reading.files.find((file) => file.pointer === pointer(path))?.sheet ?? "",
  );
  const chooseSheet = (/** @type {string} */ sheet) => draft.set([...path, "sheet"], sheet || undefined);
  return h(
    "p",
    { class: "file" },
    source.dataset ? h("bdi", null, dataset?.name ?? "A dataset") : sourceName(source),
    dataset && h("span", { class: "hint" }, fileSize(dataset.bytes)),
    sheets.length > 0 && h("label", null, "Sheet ", select([["", "Find it"], ...sheets], chosen, chooseSheet, {})),
    quietButton(source.dataset ? "Remove file" : "Remove table", remove),
  );
}

/** @param {JsonObject} source */
function sourceName({ job, table, stored }) {
  if (job)
    return h("a", { href: `#/jobs/${encodeURIComponent(String(job))}` }, `${words(String(table))} of an earlier job`);
  return h("strong", null, stored ? "A table that an earlier job holds" : "Cells with their headings");
}
