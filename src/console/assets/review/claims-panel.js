// Where the review's files are dropped, and where a ledger is made into triangles.

import { h } from "preact";
import { useEffect } from "preact/hooks";
import { useJob } from "../common/following.js";
import { useActions } from "../common/hooks.js";
import { hasEnded, progressBar } from "../common/job-status.js";
import { actionButton, actionFault, actionRow, card, FileTarget, hint, loadingFault } from "../common/widgets.js";
import { useDraft } from "../form/draft.js";
import { useEditor } from "../form/editor.js";
import { faultList } from "../form/faults.js";
import { Fields } from "../form/form.js";
import { failure } from "../pages/results.js";
import { cellsOf, LEDGER, setClaims, takeFile } from "./starting.js";

const TRIANGLES = "claim-triangles";

/** @param {{hasClaims: boolean}} props */
export function ClaimsTarget({ hasClaims }) {
  const actions = useActions();
  const take = (/** @type {File} */ file) => actions.run(file.name, () => takeFile(file));
  const invitation = `or drop one here: a ledger of claims, or a file of triangles.${hasClaims ? " It replaces the claims, and your judgements stay." : ""}`;
  return h(
    "div",
    { class: "part" },
    h(FileTarget, { label: "File of claims", invitation, take }),
    actions.busy && h("p", { class: "hint", role: "status" }, `Reading ${actions.busy}…`),
    actionFault(actions),
  );
}

/**
 * A ledger that reads cleanly is made into triangles at once. Any other waits here until it has been put right.
 * @param {{catalogue: Catalogue}} props
 */
export function Ledger({ catalogue }) {
  const draft = useDraft(LEDGER);
  const editor = useEditor(catalogue, TRIANGLES, draft);
  const actions = useActions();
  // The job's id is on the draft's shelf, so that it lasts through a reload.
  const jobId = draft.now.shelf.job ? String(draft.now.shelf.job) : undefined;
  const loaded = useJob(jobId);
  const job = loaded.isCurrent ? loaded.value : undefined;

  const make = async () => {
    const { id } = await draft.submit(`/v1/${TRIANGLES}`);
    draft.change({ example: "", shelf: { job: id } });
  };
  const isClean = editor.check.isCurrent && !editor.check.value?.problem;
  useEffect(() => {
    if (isClean && draft.now.example === "new") actions.run("Make the triangles", make);
  }, [isClean]);
  useEffect(() => {
    if (job?.status !== "succeeded") return;
    draft.change({ shelf: {} });
    setClaims(cellsOf(job.id));
  }, [job?.status]);

  return card(
    "The ledger",
    actionRow(
      actionButton(actions, "Make the triangles", make, { class: "primary" }),
      hint("Do it again after any change here."),
    ),
    job && !hasEnded(job) && progressBar(job),
    job?.error && failure("The triangles could not be made.", job.error),
    loadingFault(loaded),
    editor.faults.length > 0 ? faultList(editor.faults) : actionFault(actions),
    h(Fields, {
      editor,
      schema: editor.schemas.request(TRIANGLES),
      path: [],
      usual: ["valuation_date", "origin_grain", "development_grain"],
    }),
  );
}
