// How a review gets its claims: from a file, from a ledger's triangles, or from an earlier job.

import { preview, read, upload } from "../common/api.js";
import { words } from "../common/wording.js";
import { draftOf } from "../form/draft.js";
import { without } from "../form/json.js";

export const METHOD = "reserve-review";
/** The names of the review's draft, and of the one for the ledger whose triangles it takes. */
export const [REVIEW, LEDGER] = ["review", "review/ledger"];
export const JUDGEMENTS = ["exclude", "selected_factors", "patterns", "priors", "selections", "settings"];
/** @type {Record<string, RegExp>} The words in the name of a sheet that say which triangle it holds. */
const SHEET_WORDS = {
  closed_count: /closed/i,
  reported_count: /count|number/i,
  case: /case|outstanding/i,
  incurred: /incurred|reported/i,
  paid: /paid|payments/i,
};
export const CLAIMS = ["triangle", ...Object.keys(SHEET_WORDS)];
/** These belong to one quarter, and so are not taken into the next. */
const OF_ONE_QUARTER = [
  ...CLAIMS,
  ...JUDGEMENTS,
  "cumulative",
  "as_at",
  "booked",
  "previous",
  "carry_forward",
  "premiums",
  "curve",
  "only_segments",
];
/** With a seed, the ranges on the screen are those of the saved job. */
export const NEW_REVIEW = { simulation: { seed: 1 } };

/** @param {JsonObject} request */
export function hasClaims(request) {
  return CLAIMS.some((field) => request[field] !== undefined);
}

/**
 * Gives the review these claims in place of any that it has. Its judgements stay.
 * @param {JsonObject} claims
 */
export function setClaims(claims, notice = "") {
  const draft = draftOf(REVIEW, () => ({ request: NEW_REVIEW }));
  draft.change({ request: { ...without(draft.request, [...CLAIMS, "cumulative"]), ...claims } }, { notice });
}

/**
 * Finds out what a file holds, from how each method would read it.
 * @param {File} file
 */
export async function takeFile(file) {
  const { id: dataset, sheets } = await upload(file);
  /** @type {(method: string, field: string) => Promise<Record<string, string>>} */
  const columnsAs = async (method, field) =>
    (await preview(method, { [field]: { dataset } }, "reading")).reading.files[0]?.columns ?? {};

  const ledger = await columnsAs("claim-triangles", "transactions");
  if (ledger.transaction_date || ledger.claim_id) {
    setClaims({});
    return draftOf(LEDGER).replace(
      { ...without(draftOf(LEDGER).request, ["valuation_date"]), transactions: { dataset } },
      "new",
    );
  }
  draftOf(LEDGER).replace({});
  const measures = Map.groupBy(
    sheets.flatMap(({ name }) => name ?? []),
    (name) => Object.keys(SHEET_WORDS).find((field) => SHEET_WORDS[field]?.test(name)),
  );
  if (sheets.length > 1 && (measures.has("paid") || measures.has("incurred"))) return takeSheets(dataset, measures);
  const long = await columnsAs(METHOD, "triangle");
  const isLong = long.paid || long.incurred;
  setClaims({
    [isLong ? "triangle" : SHEET_WORDS.incurred?.test(`${file.name} ${sheets[0]?.name}`) ? "incurred" : "paid"]: {
      dataset,
    },
  });
}

/**
 * A measure that several sheets could hold is given no sheet, so that the reader must choose.
 * @param {string} dataset
 * @param {Map<string | undefined, string[]>} measures the names of the sheets, by the measure that they suggest
 */
function takeSheets(dataset, measures) {
  /** @type {JsonObject} */
  const claims = {};
  const sentences = [...measures].map(([field, names]) => {
    const quoted = names.map((name) => `“${name}”`);
    if (!field) return `Not used: ${quoted.join(", ")}.`;
    claims[field] = { dataset, ...(names.length === 1 && { sheet: names[0] ?? "" }) };
    return `${words(field)} ${names.length === 1 ? "is" : "could be"} the sheet ${quoted.join(" or ")}.`;
  });
  setClaims(claims, sentences.join(" "));
}

/**
 * The ways in which a job that has succeeded can lead to a review.
 * @param {Job} job
 * @returns {{text: string, start: () => unknown}[]}
 */
export function reviewsFrom(job) {
  /** @type {(text: string, requestOf: (request: JsonObject) => JsonObject) => {text: string, start: () => unknown}} */
  const offer = (text, requestOf) => ({
    text,
    start: async () => {
      draftOf(REVIEW).replace(requestOf(await read(`/v1/jobs/${job.id}/request`)));
      location.hash = "#/review";
    },
  });
  if (job.method === METHOD) {
    return [
      offer("Go on with this review", (request) => without(request, ["only_segments", "detail"])),
      offer("Start next quarter from it", (request) => ({
        ...without(request, [...OF_ONE_QUARTER, "detail"]),
        previous: { job: job.id },
      })),
    ];
  }
  if (job.method !== "claim-triangles" || !job.tables.includes("paid")) return [];
  const start = () => {
    setClaims(cellsOf(job.id));
    location.hash = "#/review";
  };
  return [{ text: "Review these triangles", start }];
}

/** @param {string} job the id of one that made triangles, which are always cumulative */
export function cellsOf(job) {
  return { triangle: { job, table: "cells" }, cumulative: true };
}
