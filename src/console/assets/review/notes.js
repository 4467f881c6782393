// Every judgement that bears on a segment, each with its note.

import { h } from "preact";
import { hint, quietButton, table, textOf } from "../common/widgets.js";
import { words } from "../common/wording.js";
import { without } from "../form/json.js";
import { JUDGEMENTS } from "./starting.js";

/** @type {Record<string, string>} */
const KINDS = {
  exclude: "Left out",
  selected_factors: "Factor",
  patterns: "Pattern",
  priors: "Prior",
  selections: "Weight",
  settings: "Settings",
};

/**
 * @param {import("./judgements.js").Judgements} judgements
 * @param {string[]} segments the names of all the segments, so that a row for a peer group can be told from theirs
 */
export function notesTable(judgements, segments) {
  const { segment, scope } = judgements;
  const bears = (/** @type {JsonObject} */ row) =>
    row.segment === undefined || String(row.segment) === segment || !segments.includes(String(row.segment));
  /** @type {(field: string, row: JsonObject, index: number) => import("preact").ComponentChildren[]} */
  const line = (field, row, index) => {
    const parts = Object.entries(without(row, ["segment", "note", "carried_from"]));
    const text = parts
      .map(([name, value]) => `${words(name)}: ${typeof value === "string" ? value.replaceAll("_", " ") : value}`)
      .join(", ");
    const reach = String(row.segment ?? "") === (segment ?? "") ? "" : ` (for ${row.segment ?? "every segment"})`;
    const name = `${KINDS[field]}: ${text}`;
    /** @param {Event} event */
    const onInput = (event) =>
      judgements.swap(
        field,
        [row],
        [{ ...without(row, ["note"]), ...(textOf(event) && { note: textOf(event) }) }],
        `note ${field} ${index}`,
      );
    // The weights of one origin add up to 1, so they go together.
    const isSameSelection = (/** @type {JsonObject} */ other) =>
      ["segment", "origin", "up_to_development"].every((key) => other[key] === row[key]);
    const remove = () =>
      judgements.swap(field, field === "selections" ? judgements.rows(field).filter(isSameSelection) : [row], []);
    return [
      KINDS[field],
      [text, reach, row.carried_from && h("span", { class: "label" }, `From ${row.carried_from}`)],
      h("input", { class: "note", "aria-label": `Note on ${name}`, value: String(row.note ?? ""), onInput }),
      quietButton("Remove", remove, { "aria-label": `Remove ${name}` }),
    ];
  };
  const [general] = judgements.find("settings", {});
  const isOnlyNote = (/** @type {JsonObject} */ row) =>
    row === general && Object.keys(without(row, ["segment", "note", "carried_from"])).length === 0;
  const rows = JUDGEMENTS.flatMap((field) =>
    judgements.rows(field).flatMap((row, index) => (bears(row) && !isOnlyNote(row) ? [line(field, row, index)] : [])),
  );

  /** @param {Event} event */
  const onInput = (event) => {
    const row = {
      ...scope,
      ...without(general ?? {}, ["note", "carried_from"]),
      ...(textOf(event) && { note: textOf(event) }),
    };
    judgements.swap(
      "settings",
      general ? [general] : [],
      Object.keys(without(row, ["segment"])).length > 0 ? [row] : [],
      "note",
    );
  };
  const note = h("input", { id: "segment-note", value: String(general?.note ?? ""), onInput });
  return [
    rows.length > 0 ? table("judgements", ["Kind", "Judgement", "Note", "Action"], rows) : hint("There are none yet."),
    h("div", { class: "field" }, h("label", { for: "segment-note" }, "A note on the whole segment"), note),
  ];
}
