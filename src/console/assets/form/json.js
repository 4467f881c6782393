// Reads and changes a request without touching the original, so that each earlier one can be gone back to.

/** The longest line that the JSON view packs a row or a list into. */
const LINE = 160;

/**
 * @param {Json | undefined} value
 * @returns {value is JsonObject}
 */
export function isObject(value) {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/**
 * A null counts as no value.
 * @param {Json | undefined} value
 * @param {Path} path
 * @returns {Json | undefined}
 */
export function valueAt(value, path) {
  return path.reduce(member, value) ?? undefined;
}

/**
 * @param {Json | undefined} value
 * @param {string | number} step
 */
function member(value, step) {
  if (Array.isArray(value)) return value[Number(step)];
  return isObject(value) && Object.hasOwn(value, step) ? value[step] : undefined;
}

/**
 * A copy with one value replaced. Undefined removes a field, and leaves a blank in a list.
 * @param {Json | undefined} whole
 * @param {Path} path
 * @param {Json | undefined} value
 * @returns {Json | undefined}
 */
export function withValue(whole, [step, ...rest], value) {
  if (step === undefined) return value;
  const inner = withValue(member(whole, step), rest, value);
  if (typeof step === "number") {
    const list = Array.isArray(whole) ? whole : [];
    return Array.from({ length: Math.max(list.length, step + 1) }, (_, at) => (at === step ? inner : list[at]) ?? null);
  }
  if (inner !== undefined) return { ...(isObject(whole) ? whole : {}), [step]: inner };
  return isObject(whole) ? without(whole, [step]) : whole;
}

/**
 * @param {JsonObject} object
 * @param {string[]} names
 * @returns {JsonObject}
 */
export function without(object, names) {
  return Object.fromEntries(Object.entries(object).filter(([name]) => !names.includes(name)));
}

/**
 * Indented JSON, with a row or a short list on one line.
 * @param {Json} value
 * @returns {string}
 */
export function layOut(value, indent = "") {
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  const [open, close] = Array.isArray(value) ? "[]" : "{}";
  const name = (/** @type {string} */ key) => (Array.isArray(value) ? "" : `${JSON.stringify(key)}: `);
  const parts = Object.entries(value).map(([key, item]) => name(key) + layOut(item, `${indent}  `));
  const isFlat = Object.values(value).every((item) => typeof item !== "object" || item === null);
  const line = isFlat ? `${open}${parts.join(", ")}${close}` : "";
  if (isFlat && (Array.isArray(value) || parts.length === 0 || (indent && line.length <= LINE))) return line;
  return `${open}\n${parts.map((part) => `${indent}  ${part}`).join(",\n")}\n${indent}${close}`;
}

/**
 * The JSON Pointer by which the server names a field.
 * @param {Path} path
 */
export function pointer(path) {
  return path.map((step) => `/${String(step).replaceAll("~", "~0").replaceAll("/", "~1")}`).join("");
}

/**
 * @param {string} pointer
 * @returns {Path}
 */
export function pathOf(pointer) {
  const steps = pointer.split("/").slice(1);
  return steps.map((step) => (/^\d+$/.test(step) ? Number(step) : step.replaceAll("~1", "/").replaceAll("~0", "~")));
}

/**
 * The id of the element that edits a field.
 * @param {Path} path
 */
export function controlId(path) {
  return `field${encodeURIComponent(pointer(path))}`;
}
