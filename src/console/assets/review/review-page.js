// The reserve review on screen. Its whole state is a request of `reserve-review`, and saving runs that as a job.

import { h } from "preact";
import { useEffect, useState } from "preact/hooks";
import { preview } from "../common/api.js";
import { useActions, useLoaded } from "../common/hooks.js";
import {
  actionButton,
  actionFault,
  actionRow,
  alertBox,
  button,
  card,
  Heading,
  hint,
  loadingFault,
  quietButton,
  table,
} from "../common/widgets.js";
import { amount } from "../common/wording.js";
import { draftOf, useDraft } from "../form/draft.js";
import { History, useEditor } from "../form/editor.js";
import { faultList } from "../form/faults.js";
import { Fields } from "../form/form.js";
import { isObject, valueAt, without } from "../form/json.js";
import { labelsField, Refusal, readOnlyNotice, run } from "../form/running.js";
import { reasons } from "../pages/results.js";
import { ClaimsTarget, Ledger } from "./claims-panel.js";
import { OF_THE_RANGES, PAUSE_MILLISECONDS, Segment, usePreview } from "./segment.js";
import { hasClaims, JUDGEMENTS, LEDGER, METHOD, NEW_REVIEW, REVIEW } from "./starting.js";

/** @typedef {import("../form/draft.js").Draft} Draft */

/** @param {Visit} visit */
export function ReviewPage({ catalogue, query }) {
  const draft = useDraft(REVIEW, () => ({ request: NEW_REVIEW }));
  const ledger = useDraft(LEDGER);
  const actions = useActions();
  const [showsData, setShowsData] = useState(false);
  const isLoaded = hasClaims(draft.request);
  const isReady = isLoaded && draft.request.cumulative !== undefined;
  const refusal = draft.refusal?.version === draft.now ? draft.refusal.faults : undefined;

  const startAgain = () => {
    draft.replace(NEW_REVIEW);
    draftOf(LEDGER).replace({});
  };
  const hasLedger = ledger.request.transactions !== undefined;
  const lead =
    draft.request.previous && !isLoaded
      ? "Last quarter's judgements will be carried forward. Now give this quarter's claims."
      : undefined;
  return [
    h(Heading, { title: "Reserve review", lead }),
    h(
      "div",
      { class: "run-bar" },
      isReady &&
        !catalogue.caller.read_only &&
        actionButton(actions, "Save as a job", () => run(draft, `/v1/${METHOD}`), { class: "primary" }),
      isLoaded && button("Data and settings", () => setShowsData(!showsData), { "aria-expanded": showsData }),
      quietButton("Start again", startAgain),
      h(History, { draft }),
    ),
    readOnlyNotice(catalogue.caller),
    actionFault(actions),
    refusal && h(Refusal, { refusal }, reasons({ status: 422, detail: "", errors: refusal })),
    (!isLoaded || showsData) && [h(ClaimsTarget, { hasClaims: isLoaded }), hasLedger && h(Ledger, { catalogue })],
    isLoaded && !isReady && cumulativeQuestion(draft),
    isLoaded && (showsData || !isReady) && h(Settings, { catalogue, draft }),
    isReady && h(Segments, { draft, chosen: query.get("segment"), showData: () => setShowsData(true) }),
  ];
}

/**
 * It is never guessed, since the wrong answer gives a reserve that looks right.
 * @param {Draft} draft
 */
function cumulativeQuestion(draft) {
  const answer = (/** @type {string} */ text, /** @type {boolean} */ value) =>
    button(text, () => draft.set(["cumulative"], value));
  return card(
    "What does each figure hold?",
    actionRow(answer("The total up to its age", true), answer("Only the change at that age", false)),
  );
}

/** @param {{catalogue: Catalogue, draft: Draft}} props */
function Settings({ catalogue, draft }) {
  const editor = useEditor(catalogue, METHOD, draft);
  const usual = ["premiums", "expected_loss_ratio", "methods", "previous", "correlation"];
  return card(
    "Data and settings",
    editor.faults.length > 0 && faultList(editor.faults),
    h(
      "div",
      { class: "request-form" },
      labelsField(draft),
      h(Fields, { editor, schema: editor.schemas.request(METHOD), path: [], usual }),
    ),
  );
}

/**
 * Judgements that are carried forward, or that come from a file, are written into the request, so that they can be
 * changed like any other. Returns whether that has been done.
 * @param {Draft} draft
 */
function useOwnJudgements(draft) {
  const { request } = draft;
  const isOwn =
    (!request.previous || request.carry_forward === false) && !JUDGEMENTS.some((field) => isObject(request[field]));
  const resolved = useLoaded(
    async (signal) => (isOwn ? undefined : preview(METHOD, request, "request", signal)),
    [isOwn ? undefined : request],
  );
  useEffect(() => {
    const whole = resolved.isCurrent ? resolved.value?.request : undefined;
    if (!whole) return;
    const rows = JUDGEMENTS.filter((field) => whole[field]).map((field) => [field, whole[field]]);
    // This is no step of the reader's own, so Undo passes over it.
    draft.now = {
      ...draft.now,
      request: {
        ...without(request, JUDGEMENTS),
        ...Object.fromEntries(rows),
        ...(request.previous && { carry_forward: false }),
      },
    };
    draft.changed();
  }, [resolved.value]);
  return isOwn;
}

/** @param {{draft: Draft, chosen: string | null, showData: () => void}} props */
function Segments({ draft, chosen, showData }) {
  const isOwn = useOwnJudgements(draft);
  const [isFirst, setFirst] = useState(true);
  const narrowed = (/** @type {JsonObject} */ request) => ({
    ...without(request, [...OF_THE_RANGES, "booked"]),
    detail: false,
  });
  const all = usePreview(draft.request, narrowed, "result", isFirst ? 0 : PAUSE_MILLISECONDS);
  useEffect(() => setFirst(false), []);

  // A book that is too large to preview whole, or that a judgement spoils, still lists its segments.
  const needsNames = all.problem !== undefined && !all.lastGood;
  const names = useLoaded(
    (signal) => (needsNames ? segmentNames(draft.request, signal) : Promise.resolve([])),
    [needsNames && draft.request.triangle, needsNames],
  );
  const result = all.lastGood?.result;
  const segments = result?.segments ?? (names.value ?? []).map((segment) => ({ segment, total: null, reason: null }));
  if (segments.length === 0) {
    const mend = button("Open the data and settings", showData);
    return all.problem
      ? alertBox(h("strong", null, "The claims cannot be reviewed yet."), reasons(all.problem), mend)
      : loadingFault(all) || hint("Reading the claims…");
  }

  const labels = segments.map(({ segment }) => segment ?? "");
  const open = segments.length === 1 ? segments[0] : segments.find(({ segment }) => segment === chosen);
  /** @type {(name: import("preact").ComponentChildren, total: Figures | null, reason?: string | null) => import("preact").ComponentChildren[]} */
  const row = (name, total, reason) => [
    name,
    reason ?? amount(total?.paid),
    ...[total?.incurred, total?.ultimate, total?.change_in_ultimate, total?.unpaid].map(amount),
  ];
  const link = (/** @type {string} */ segment) =>
    h(
      "a",
      { href: `#/review?${new URLSearchParams({ segment })}`, "aria-current": segment === chosen ? "true" : undefined },
      h("bdi", null, segment),
    );
  const rows = segments.map(({ segment, total, reason }) => row(link(segment ?? ""), total, reason));
  if (result) rows.push(row(h("strong", null, "Total"), result.total));
  const list = table("segments", ["Segment", "Paid", "Incurred", "Ultimate", "Change", "Unpaid"], rows);
  return [
    segments.length > 1 &&
      card(
        `Segments${result ? ` at ${result.as_at}` : ""}`,
        h("div", { "aria-busy": !all.isFresh }, list),
        all.problem &&
          (all.problem.code === "not_quick"
            ? hint("There are too many to total here. Saving gives the totals.")
            : !open && reasons(all.problem)),
      ),
    open &&
      isOwn && [
        open.segment !== null && h("h2", null, h("bdi", null, open.segment)),
        h(Segment, { key: open.segment, draft, segment: open.segment, segments: labels }),
      ],
  ];
}

/**
 * @param {JsonObject} request
 * @param {AbortSignal} signal
 * @returns {Promise<(string | null)[]>}
 */
async function segmentNames(request, signal) {
  const whole = (
    await preview(METHOD, without(request, [...JUDGEMENTS, "previous", "carry_forward"]), "request", signal)
  ).request;
  const cells = [whole?.triangle ?? whole?.paid ?? whole?.incurred ?? []].flat();
  const names = cells.map((cell) => valueAt(cell, ["segment"]));
  return [...new Set(names.map((name) => (name === undefined ? null : String(name))))];
}
