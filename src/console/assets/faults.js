// Shows a refusal: each message beside the field that it concerns, and a list that leads to them.

import { alertBox, button, element } from "./dom.js";

/**
 * Returns the list.
 * @param {HTMLElement} form
 * @param {Fault[]} faults
 */
export function showFaults(form, faults) {
  clearFaults(form);
  const places = byAttribute(form, "data-pointer");
  const cells = byAttribute(form, "data-cell");
  const items = faults.map((fault, index) => {
    const pointer = fault.parameter ? `?${fault.parameter}` : fault.pointer;
    const place = nearest(places, pointer);
    if (!place) return element("li", {}, fault.message);
    const message = element("p", { class: "fault", id: `fault-${index}` }, fault.message);
    const own = /** @type {HTMLElement | null} */ (place.querySelector(":scope > :is(input, select, textarea)"));
    const target = nearest(cells, pointer) ?? own ?? place;
    ([...place.querySelectorAll(":scope > .fault")].at(-1) ?? own ?? place.querySelector(":scope > .hint"))?.after(
      message,
    );
    target.setAttribute("aria-invalid", "true");
    target.setAttribute("aria-errormessage", message.id);
    for (let fold = place.closest("details"); fold; fold = fold.parentElement?.closest("details") ?? null)
      fold.open = true;
    return element(
      "li",
      {},
      button(fault.message, () => target.focus(), { class: "link" }),
    );
  });
  return alertBox(element("strong", {}, "The request was refused."), element("ul", {}, items));
}

/** @param {HTMLElement} form */
export function clearFaults(form) {
  for (const message of form.querySelectorAll(".fault")) message.remove();
  for (const target of form.querySelectorAll("[aria-invalid]")) {
    target.removeAttribute("aria-invalid");
    target.removeAttribute("aria-errormessage");
  }
}

/**
 * @param {HTMLElement} form
 * @param {string} name
 */
function byAttribute(form, name) {
  const nodes = /** @type {NodeListOf<HTMLElement>} */ (form.querySelectorAll(`[${name}]`));
  return new Map([...nodes].map((node) => [node.getAttribute(name), node]));
}

/**
 * The element for the pointer, or for the closest thing that holds it.
 * @param {Map<string | null, HTMLElement>} elements
 * @param {string} pointer
 * @returns {HTMLElement | undefined}
 */
function nearest(elements, pointer) {
  const parent = pointer.slice(0, Math.max(0, pointer.lastIndexOf("/")));
  return elements.get(pointer) ?? (pointer ? nearest(elements, parent) : undefined);
}
