// The team's datasets, and the first rows of one.

import { h } from "preact";
import { useEffect, useState } from "preact/hooks";
import { call, read, upload } from "../common/api.js";
import { useActions, useLoaded } from "../common/hooks.js";
import { timestamp } from "../common/job-status.js";
import { useList } from "../common/paged-list.js";
import {
  actionFault,
  card,
  FileTarget,
  Heading,
  hint,
  loadingFault,
  quietButton,
  scroller,
  table,
} from "../common/widgets.js";
import { counted, fileSize } from "../common/wording.js";
import { ListCard } from "./jobs-page.js";

/** @param {Visit} visit */
export function DatasetsPage({ catalogue, query }) {
  /** @type {Loaded<{items: Dataset[], hasMore: boolean}>} */
  const list = useList("/v1/datasets?", Number(query.get("pages")) || 1);
  const actions = useActions();
  const [doomed, toggle] = useDeletions();
  const mayChange = !catalogue.caller.read_only;
  /** @param {File} file */
  const take = (file) =>
    actions.run(file.name, async () => {
      const { id } = await upload(file);
      if (doomed.has(id)) toggle(id);
      location.hash = `#/datasets/${id}`;
    });
  /** @param {Dataset} dataset */
  const row = ({ id, name, format, bytes, created_at }) => {
    const title = h("bdi", null, name ?? "Unnamed");
    const verb = doomed.has(id) ? "Undo" : "Delete";
    return [
      doomed.has(id) ? h("del", null, title) : h("a", { href: `#/datasets/${id}` }, title),
      format.toUpperCase(),
      fileSize(bytes),
      timestamp(created_at),
      mayChange && quietButton(verb, () => toggle(id), { "aria-label": `${verb} ${name ?? "this dataset"}` }),
    ];
  };
  const rows = table("datasets", ["Name", "Format", "Size", "Uploaded", "Action"], list.value?.items.map(row) ?? []);
  return [
    h(Heading, {
      title: "Datasets",
      lead: "Files that any form can pick. A job keeps the rows that it read, even if its dataset is deleted.",
    }),
    mayChange && h("div", { class: "part" }, h(FileTarget, { label: "File to upload", take })),
    h(
      "p",
      { class: "hint", role: "status" },
      actions.busy
        ? `Uploading ${actions.busy}…`
        : doomed.size > 0 && "What is struck out is deleted when you leave this page.",
    ),
    actionFault(actions),
    h(ListCard, { list, query, noun: "datasets", whenEmpty: "There are none yet." }, rows),
  ];
}

/**
 * A deletion waits until the reader leaves the page, so that it can be undone until then.
 * @returns {[Set<string>, (id: string) => void]}
 */
function useDeletions() {
  const [doomed] = useState(/** @type {Set<string>} */ (new Set()));
  const [, setCount] = useState(0);
  useEffect(() => {
    const carryOut = () => {
      // A dataset whose deletion fails is still in the list next time.
      for (const id of doomed) call(`/v1/datasets/${id}`, { method: "DELETE", keepalive: true }).catch(() => {});
      doomed.clear();
    };
    addEventListener("pagehide", carryOut);
    return () => {
      removeEventListener("pagehide", carryOut);
      carryOut();
    };
  }, []);
  /** @param {string} id */
  const toggle = (id) => {
    if (!doomed.delete(id)) doomed.add(id);
    setCount(doomed.size);
  };
  return [doomed, toggle];
}

/** @param {Visit} visit */
export function DatasetPage({ part: id }) {
  /** @type {Loaded<Dataset>} */
  const loaded = useLoaded((signal) => read(`/v1/datasets/${id}`, { signal }), [id]);
  if (!loaded.value) return [h(Heading, { title: "Dataset" }), loadingFault(loaded) || hint("Loading…")];
  const { name, bytes, created_at, sheets } = loaded.value;
  /** @param {Dataset["sheets"][number]} sheet */
  const sheetCard = ({ name, row_count, column_count, preview }) => {
    const rows = preview.map((cells) =>
      h(
        "tr",
        null,
        cells.map((cell) => h("td", null, cell)),
      ),
    );
    const title = name ?? "The first rows";
    return card(
      title,
      hint(`${counted(row_count, "row")} and ${counted(column_count, "column")}`),
      scroller(title, h("table", { class: "sheet" }, h("tbody", null, rows))),
    );
  };
  return [
    h(Heading, { eyebrow: "Dataset", title: name ?? "Unnamed" }),
    h(
      "p",
      { class: "facts" },
      timestamp(created_at),
      h("span", null, fileSize(bytes)),
      h("a", { href: "#/datasets" }, "All datasets"),
    ),
    hint("A request names it as ", h("code", null, JSON.stringify({ dataset: id }))),
    sheets.map(sheetCard),
  ];
}
