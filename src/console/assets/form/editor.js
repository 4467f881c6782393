// Joins a draft to the server's opinion of it, which is asked for whenever the typing pauses.

import { h } from "preact";
import { useEffect, useMemo } from "preact/hooks";
import { preview } from "../common/api.js";
import { useLoaded } from "../common/hooks.js";
import { actionRow, button, quietButton } from "../common/widgets.js";
import { placeOf, reworded } from "./faults.js";
import { pointer } from "./json.js";
import { Schemas } from "./schema.js";

const PAUSE_MILLISECONDS = 300;

/**
 * @param {Catalogue} catalogue
 * @param {string} method
 * @param {import("./draft.js").Draft} draft
 * @returns {Editor}
 */
export function useEditor(catalogue, method, draft, pause = PAUSE_MILLISECONDS) {
  const schemas = useMemo(() => new Schemas(catalogue.specification), [catalogue]);
  const { request } = draft;
  const check = useLoaded((signal) => preview(method, request, "reading", signal), [request], pause);
  const refused = draft.refusal?.version === draft.now ? draft.refusal.faults : undefined;
  const found = refused ?? (check.isCurrent && draft.now.typed === undefined ? check.value?.problem?.errors : []) ?? [];
  const faults = found.map((fault, index) => ({
    ...fault,
    id: `${draft.name}-fault-${index}`,
    place: pointer(placeOf(fault, request)),
    text: reworded(fault, request),
    // What has yet to be given is no mistake until the request is run.
    isMarked: refused !== undefined || fault.code !== "missing_field" || fault.row !== null,
  }));
  return { catalogue, method, schemas, draft, faults, check, isRefused: refused !== undefined };
}

/**
 * Undo and Redo, which also answer to their usual keys, and what the last change did.
 * @param {{draft: import("./draft.js").Draft}} props
 */
export function History({ draft }) {
  useEffect(() => {
    /** @param {KeyboardEvent} event */
    const onKey = (event) => {
      const key = event.key.toLowerCase();
      // A box whose text is not yet in the request keeps the browser's own undo.
      const isOwnText = event.target instanceof Element && event.target.matches("textarea, [data-own-undo]");
      if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key) || isOwnText) return;
      event.preventDefault();
      (key === "y" || event.shiftKey ? draft.redo : draft.undo)();
    };
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  }, [draft]);
  const warning = draft.isKept ? "" : "This request is too large for the browser to keep through a reload.";
  return actionRow(
    button("Undo", draft.undo, { "aria-disabled": draft.past.length === 0 }),
    quietButton("Redo", draft.redo, { "aria-disabled": draft.future.length === 0 }),
    h("span", { class: "hint", role: "status" }, warning || draft.notice),
  );
}

/**
 * Moves the focus once the page has been drawn again.
 * @param {string} id
 */
export function focusSoon(id) {
  setTimeout(() => document.getElementById(id)?.focus());
}
