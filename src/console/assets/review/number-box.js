// A box for one number of a judgement.

import { h } from "preact";
import { useState } from "preact/hooks";
import { textOf } from "../common/widgets.js";
import { parseNumber } from "../form/values.js";

/**
 * Each text that is a number is passed on as it is typed, and a blank as undefined. Any other is marked, and stays.
 * With `isPercent`, 40 means 40%.
 * @param {{text: string, unit?: string, isPercent?: boolean, change: (value: number | undefined) => void} & import("../common/widgets.js").Attributes} props
 */
export function NumberBox({ text, unit, isPercent, change, ...attributes }) {
  const [typed, setTyped] = useState(/** @type {{text: string, isNumber: boolean} | undefined} */ (undefined));
  /** @param {Event} event */
  const onInput = (event) => {
    const entry = textOf(event).trim();
    const value = parseNumber(isPercent && !entry.endsWith("%") ? `${entry}%` : entry, { "x-unit": unit });
    const isNumber = entry === "" || value !== undefined;
    setTyped({ text: textOf(event), isNumber });
    if (isNumber) change(value);
  };
  // An undo shows in the box at once.
  const onKeyDown = (/** @type {KeyboardEvent} */ event) =>
    (event.ctrlKey || event.metaKey) && /^[zy]$/i.test(event.key) && setTyped(undefined);
  const fault = typed?.isNumber === false && { "aria-invalid": true, title: "This is not a number, and is not used." };
  const onBlur = () => typed?.isNumber && setTyped(undefined);
  return h("input", {
    value: typed?.text ?? text,
    inputMode: "decimal",
    autocomplete: "off",
    onInput,
    onKeyDown,
    onBlur,
    ...attributes,
    ...fault,
  });
}
