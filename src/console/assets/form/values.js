// A value as text, and text as a value. What does not fit its type stays text, and the server says what would.

import { parseExactly } from "../common/api.js";
import { typeOf } from "./schema.js";

const PERCENT_UNITS = ["rate_per_year", "force_per_year", "fraction", "probability"];
const GROUPED_UNITS = ["money", "money_per_year", "count"];

const NUMBER = /^([-+]?(?:\d+\.?\d*|\.\d+))(?:e([-+]?\d+))?\s*(%?)$/i;
const GROUPED = /^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/;
/** Outside an amount or a count, this could as well have a decimal comma. */
const ONE_GROUP = /^[-+]?\d+,\d{3}$/;
/** Commas with no space part only these, since 0,75 and 1,500 could each be one number or two. */
const DECIMALS = /^(-?\d*\.\d+%?,)+-?\d*\.\d+%?$/;

// A number is formatted from its shortest text, so that no digit is gained or lost.
const AS_PERCENT = new Intl.NumberFormat("en", { style: "percent", maximumSignificantDigits: 21, useGrouping: false });
const AS_AMOUNT = new Intl.NumberFormat("en", { maximumSignificantDigits: 21 });

/** @param {Schema} schema */
function isGrouped(schema) {
  return GROUPED_UNITS.includes(schema["x-unit"] ?? "");
}

/**
 * The items of a list take its unit, unless they have their own.
 * @param {Schema} schema
 * @param {import("./schema.js").Schemas} schemas
 * @returns {Schema}
 */
function itemsOf(schema, schemas) {
  const items = schemas.actual(schema.items ?? {});
  return { ...items, "x-unit": items["x-unit"] ?? schema["x-unit"] };
}

/**
 * @param {Json | undefined} value
 * @param {Schema} schema
 * @param {import("./schema.js").Schemas} schemas
 * @returns {string}
 */
export function show(value, schema, schemas) {
  if (value === undefined || value === null) return "";
  if (typeof value === "number" && !String(value).includes("e")) {
    if (PERCENT_UNITS.includes(schema["x-unit"] ?? "")) return AS_PERCENT.format(`${value}`);
    if (isGrouped(schema)) return AS_AMOUNT.format(`${value}`);
  }
  if (typeof value !== "object") return String(value);
  const isPlain = (/** @type {Json} */ item) =>
    item === null || typeof item === "number" || (typeof item === "string" && /^[^;\n[]+$/.test(item));
  if (!Array.isArray(value) || value.length === 0 || !value.every(isPlain)) return JSON.stringify(value);
  const items = itemsOf(schema, schemas);
  return value.map((item) => (item === null ? "null" : show(item, items, schemas))).join("; ");
}

/**
 * @param {string} typed
 * @param {Schema} schema
 * @param {import("./schema.js").Schemas} schemas
 * @returns {Json | undefined}
 */
export function parse(typed, schema, schemas) {
  const [text, type] = [typed.trim(), typeOf(schema)];
  if (text === "") return undefined;
  if (type === "string") return text;
  if (type === "boolean" && /^(yes|no|true|false)$/i.test(text)) return /^[yt]/i.test(text);
  if (type === "array" && !text.startsWith("[")) {
    const items = itemsOf(schema, schemas);
    // A name may have a comma of its own, so only a semicolon parts names.
    const onlySemicolons = text.includes(";") || typeOf(items) === "string";
    const parts = text.split(onlySemicolons ? ";" : DECIMALS.test(text) ? "," : /,\s|,$/);
    if (!parts.at(-1)?.trim()) parts.pop();
    return parts.map((part) => (part.trim() === "null" ? null : (parse(part, items, schemas) ?? null)));
  }
  const number = parseNumber(text, schema);
  if (number !== undefined) return number;
  try {
    return NUMBER.test(text) ? text : parseExactly(text);
  } catch {
    return text;
  }
}

/**
 * Takes 5% and 1,000,000, as a file does.
 * @param {string} text
 * @param {Schema} schema
 */
export function parseNumber(text, schema) {
  const hasGroups = GROUPED.test(text) && (isGrouped(schema) || !ONE_GROUP.test(text));
  const [, digits, power = "0", percent] = NUMBER.exec(hasGroups ? text.replaceAll(",", "") : text) ?? [];
  const number = Number(`${digits}e${Number(power) - (percent ? 2 : 0)}`);
  const isExact = typeOf(schema) === "integer" ? Math.abs(number) <= Number.MAX_SAFE_INTEGER : Number.isFinite(number);
  return isExact ? number : undefined;
}

/**
 * The cells that a spreadsheet puts on the clipboard. One that holds a tab or a line break comes in quotes.
 * @param {string} text
 * @returns {string[][]}
 */
export function cellsOf(text) {
  /** @type {string[][]} */
  const rows = [[]];
  const cells = text.replace(/\r?\n$/, "").matchAll(/(?:"((?:[^"]|"")*)"(?=[\t\r\n]|$)|([^\t\r\n]*))(\t|\r?\n|\r|$)/g);
  for (const [, quoted, plain, end] of cells) {
    rows.at(-1)?.push((quoted?.replaceAll('""', '"') ?? plain ?? "").trim());
    if (!end) break;
    if (end !== "\t") rows.push([]);
  }
  return rows;
}
