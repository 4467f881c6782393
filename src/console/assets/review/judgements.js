// The judgements about one segment and one measure, as rows of the request. Every action on the screen is an edit of
// those rows, and the server does all the arithmetic.

import { isObject, without } from "../form/json.js";

/** @typedef {Record<string, Scalar | undefined>} Keys */

export class Judgements {
  /**
   * @param {import("../form/draft.js").Draft} draft
   * @param {string | null} segment
   * @param {string} measure
   */
  constructor(draft, segment, measure) {
    this.draft = draft;
    this.segment = segment;
    this.measure = measure;
    /** @type {JsonObject} A request with one segment does not name it. */
    this.scope = segment === null ? {} : { segment };
  }

  /**
   * @param {string} field
   * @returns {JsonObject[]}
   */
  rows(field) {
    const rows = this.draft.request[field];
    return Array.isArray(rows) ? rows.filter(isObject) : [];
  }

  /**
   * The rows of this segment that have exactly these keys. An undefined key must be absent.
   * @param {string} field
   * @param {Keys} keys
   */
  find(field, keys) {
    const wanted = Object.entries({ segment: this.segment, ...keys });
    return this.rows(field).filter((row) =>
      wanted.every(([name, value]) => String(row[name] ?? "") === String(value ?? "")),
    );
  }

  /**
   * Puts some rows in the place of others.
   * @param {string} field
   * @param {JsonObject[]} old
   * @param {JsonObject[]} rows
   */
  swap(field, old, rows, typingIn = "") {
    const all = this.rows(field);
    const first = all.findIndex((row) => old.includes(row));
    const kept = all.filter((row) => !old.includes(row));
    const changed = kept.toSpliced(first < 0 ? kept.length : first, 0, ...rows);
    this.draft.edit([[[field], changed.length > 0 ? changed : undefined]], { typingIn });
  }

  /** @param {Keys} keys an origin, an origin and an age, or a diagonal */
  exclusions(keys) {
    const exact = { origin: undefined, development: undefined, diagonal: undefined, ...keys };
    return [
      ...this.find("exclude", { ...exact, measure: this.measure }),
      ...this.find("exclude", { ...exact, measure: undefined }),
    ];
  }

  /** @param {JsonObject & Keys} keys */
  toggleExclusion(keys) {
    const old = this.exclusions(keys);
    // A row for both measures goes on holding for the other.
    const other = this.measure === "paid" ? "incurred" : "paid";
    const forOther = old.filter((row) => !row.measure).map((row) => ({ ...row, measure: other }));
    this.swap("exclude", old, old.length > 0 ? forOther : [{ ...this.scope, measure: this.measure, ...keys }]);
  }

  /** @param {number} development */
  selectedFactor(development) {
    return this.find("selected_factors", { measure: this.measure, development })[0];
  }

  /**
   * @param {number} development
   * @param {JsonObject | undefined} choice an average or a factor, or undefined for the pattern's own estimate
   */
  selectFactor(development, choice) {
    const old = this.selectedFactor(development);
    const row = { ...this.scope, measure: this.measure, development, ...choice, ...noteOf(old) };
    this.swap("selected_factors", old ? [old] : [], choice ? [row] : [], choice?.factor ? `factor ${development}` : "");
  }

  pattern() {
    return this.find("patterns", { measure: this.measure })[0];
  }

  /** @param {Record<string, Json | undefined>} changes undefined removes a field */
  changePattern(changes, typingIn = "") {
    const old = this.pattern();
    const fields = Object.entries({
      ...without(old ?? {}, ["carried_from"]),
      ...this.scope,
      measure: this.measure,
      ...changes,
    });
    const row = /** @type {JsonObject} */ (Object.fromEntries(fields.filter(([, value]) => value !== undefined)));
    const saysNothing = Object.keys(without(row, ["segment", "measure"])).length === 0;
    this.swap("patterns", old ? [old] : [], saysNothing ? [] : [row], typingIn);
  }

  /**
   * The weights of an origin: its own rows, or else those that the last result used.
   * @param {OriginReview} origin
   * @returns {JsonObject[]}
   */
  weights({ origin, estimates, given_ultimate, given_weight }) {
    const own = this.find("selections", { origin });
    if (own.length > 0) return own;
    const used = estimates
      .filter(({ weight }) => weight !== 0)
      .map((estimate) => ({ ...methodKeys(estimate), weight: estimate.weight }));
    return [...used, ...(given_weight ? [{ ultimate: given_ultimate, weight: given_weight }] : [])];
  }

  /**
   * @param {OriginReview} origin
   * @param {JsonObject[]} weights
   */
  setWeights({ origin }, weights, typingIn = "") {
    const old = this.find("selections", { origin });
    const note = noteOf(old.find((row) => row.note));
    const rows = weights.map((row, index) => ({
      ...this.scope,
      origin,
      ...without(row, ["note", "carried_from"]),
      ...(index === 0 && note),
    }));
    this.swap("selections", old, rows, typingIn);
  }
}

/**
 * @param {{method: string, measure: string | null}} estimate
 * @returns {JsonObject}
 */
export function methodKeys({ method, measure }) {
  return measure ? { method, measure } : { method };
}

/**
 * @param {JsonObject | undefined} row
 * @returns {JsonObject}
 */
function noteOf(row) {
  return row?.note ? { note: row.note } : {};
}
