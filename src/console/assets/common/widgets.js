// Small pieces of any page. Users' text only ever becomes text and attribute values, never markup.

import { h } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { isPassing, messageOf } from "./api.js";

/** @typedef {import("preact").ComponentChildren} Children */
/** @typedef {Record<string, unknown>} Attributes */

/**
 * @param {Children} text
 * @param {(event: MouseEvent) => unknown} onClick
 * @param {Attributes} attributes
 */
export function button(text, onClick, attributes = {}) {
  return h("button", { type: "button", onClick, ...attributes }, text);
}

/** @type {typeof button} */
export function quietButton(text, onClick, attributes = {}) {
  return button(text, onClick, { class: "quiet", ...attributes });
}

/**
 * A button that cannot be pressed again until its action has ended.
 * @param {Actions} actions
 * @param {string} text
 * @param {() => Promise<unknown>} action
 * @param {Attributes} attributes
 */
export function actionButton(actions, text, action, attributes = {}) {
  return button(text, () => actions.run(text, action), {
    key: text,
    "aria-busy": actions.busy === text,
    ...attributes,
  });
}

/** @param {Event} event */
export function textOf(event) {
  return /** @type {HTMLInputElement} */ (event.target).value;
}

/**
 * @param {[value: string, text: string][]} options
 * @param {string} value
 * @param {(value: string) => unknown} choose
 * @param {Attributes} attributes
 */
export function select(options, value, choose, attributes) {
  const items = options.map(([value, text]) => h("option", { value }, text));
  return h("select", { value, onChange: (/** @type {Event} */ event) => choose(textOf(event)), ...attributes }, items);
}

/**
 * @param {string} text
 * @param {string} id
 * @param {(attributes: {id: string}) => Children} control
 */
export function labelled(text, id, control) {
  return h("div", { class: "labelled" }, h("label", { for: id }, text), control({ id }));
}

/** @param {Children[]} children */
export function alertBox(...children) {
  return h("div", { class: "alert", role: "alert" }, ...children);
}

/**
 * What went wrong with a loading, which goes by itself once that works.
 * @param {{error?: unknown}} loaded
 */
export function loadingFault({ error }) {
  const advice = isPassing(error) ? " What you see may be out of date. Trying again…" : "";
  return error !== undefined && alertBox(messageOf(error), advice);
}

/** @param {{error?: unknown}} actions */
export function actionFault({ error }) {
  return error !== undefined && alertBox(messageOf(error));
}

/** @param {Children[]} children */
export function hint(...children) {
  return h("p", { class: "hint" }, ...children);
}

/** @param {Children[]} children */
export function actionRow(...children) {
  return h("div", { class: "actions" }, ...children);
}

/**
 * @param {string} title
 * @param {Children[]} children
 */
export function card(title, ...children) {
  return h("section", { class: "card part" }, h("h2", null, title), ...children);
}

/**
 * An area that scrolls, which the keyboard must be able to reach.
 * @param {string} label
 * @param {Children} content
 */
export function scroller(label, content) {
  return h("div", { class: "scroller", tabIndex: 0, role: "group", "aria-label": label }, content);
}

/**
 * On a phone each cell stands under its own heading.
 * @param {string} kind
 * @param {string[]} headings
 * @param {Children[][]} rows
 */
export function table(kind, headings, rows) {
  const head = h(
    "tr",
    null,
    headings.map((text) => h("th", { scope: "col" }, text)),
  );
  const line = (/** @type {Children[]} */ cells) =>
    h(
      "tr",
      null,
      cells.map((cell, index) => h("td", { "data-heading": headings[index] }, cell)),
    );
  const whole = h("table", { class: `list ${kind}` }, h("thead", null, head), h("tbody", null, rows.map(line)));
  return scroller(`Table of ${kind}`, whole);
}

/**
 * Its content is made only once it has been opened.
 * @param {{title: Children, content: () => Children, isOpen?: boolean, id?: string, class?: string}} props
 */
export function Fold({ title, content, isOpen = false, ...attributes }) {
  const [isShown, setShown] = useState(isOpen);
  const onToggle = (/** @type {Event} */ event) => setShown(/** @type {HTMLDetailsElement} */ (event.target).open);
  return h("details", { ...attributes, open: isShown, onToggle }, h("summary", null, title), isShown && content());
}

/**
 * The page's heading, which also names the browser's tab.
 * @param {{title: string, eyebrow?: string, lead?: string}} props
 */
export function Heading({ title, eyebrow, lead }) {
  useLayoutEffect(() => {
    document.title = `${title} · Halley`;
  }, [title]);
  return [
    eyebrow && h("p", { class: "eyebrow" }, eyebrow),
    h("h1", null, title),
    lead && h("p", { class: "lead" }, lead),
  ];
}

/**
 * Takes a file that is chosen or dropped. `children` are inside the area that takes a drop.
 * @param {{label: string, invitation?: Children, take: (file: File) => unknown, children?: Children}} props
 */
export function FileTarget({ label, invitation, take, children }) {
  const [isOver, setOver] = useState(false);
  const input = useRef(/** @type {HTMLInputElement | null} */ (null));
  const onChange = () => {
    const file = input.current?.files?.[0];
    if (file) take(file);
    // The same file can then be chosen again, once it has been mended.
    if (input.current) input.current.value = "";
  };
  /** @param {DragEvent} event */
  const onDrag = (event) => {
    const file = event.dataTransfer?.files[0];
    event.preventDefault();
    event.stopPropagation();
    setOver(event.type === "dragover");
    if (event.type === "drop" && file) take(file);
  };
  const chooser = h(
    "label",
    null,
    h("input", { type: "file", "aria-label": label, ref: input, onChange }),
    "Choose a file",
  );
  return h(
    "div",
    { class: isOver ? "file-target over" : "file-target", onDragOver: onDrag, onDragLeave: onDrag, onDrop: onDrag },
    h("div", { class: "drop" }, chooser, invitation ?? "or drop one here"),
    children,
  );
}

/**
 * @param {Blob} content
 * @param {string} name
 */
export function save(content, name) {
  const href = URL.createObjectURL(content);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
