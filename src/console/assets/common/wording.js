// Names and figures as people read them.

/** These words of a name are written in capitals. */
const CAPITALS = /\b(ibnr|glm|ldf|cipm|ripm|qpq|cir|hhi|dv01|ii|ar1)\b/gi;
/** A figure from this size on is shown without decimals. */
const WHOLE_FROM = 1000;

/**
 * `long_run_mean` as "Long run mean".
 * @param {string} name
 */
export function words(name) {
  const spaced = name.charAt(0).toUpperCase() + name.slice(1).replaceAll("_", " ");
  return spaced.replace(CAPITALS, (word) => word.toUpperCase());
}

/**
 * A figure with separators, and with no more digits than a reader wants.
 * @param {number} number
 * @param {Intl.NumberFormatOptions} options
 */
export function rounded(number, options = {}) {
  const digits = Math.abs(number) >= WHOLE_FROM ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 5 };
  return number.toLocaleString("en", { ...digits, ...options });
}

/**
 * A formatter that leaves a missing figure blank. It is made once, since a triangle has many cells.
 * @param {Intl.NumberFormatOptions} options
 * @returns {(number: number | null | undefined) => string}
 */
function formatter(options) {
  const format = new Intl.NumberFormat("en", { signDisplay: "negative", ...options });
  return (number) => (typeof number === "number" ? format.format(number) : "");
}

/** A small amount keeps four digits, since it may count millions. */
export const amount = formatter({
  maximumFractionDigits: 0,
  maximumSignificantDigits: 4,
  roundingPriority: "morePrecision",
});
export const factor = formatter({ minimumFractionDigits: 3, maximumFractionDigits: 3 });
export const percent = formatter({ style: "percent", maximumFractionDigits: 1 });

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {number} bytes */
export function fileSize(bytes) {
  return `${Math.ceil(bytes / 1024).toLocaleString("en")} KiB`;
}

/**
 * Labels as they are typed: a comma parts two of them only where a name and a colon follow it.
 * @param {string} text
 */
export function parseLabels(text) {
  const labels = text.split(/,\s*(?=[^\s,:]+\s*:)|,\s*$/).map((label) => label.trim().replace(/\s*:\s*/, ":"));
  return labels.filter(Boolean);
}
