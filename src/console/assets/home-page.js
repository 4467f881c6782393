// The methods by family, as a page and as the navigation.

import { element, words } from "./dom.js";

/** @param {Catalogue} catalogue */
function families(catalogue) {
  return [...Map.groupBy(catalogue.methods, (method) => method.family)];
}

/** @param {Visit} visit */
export function homePage({ catalogue }) {
  const card = (/** @type {Method} */ { name, title, summary }) =>
    element("a", { class: "card", href: `#/methods/${name}` }, element("h3", {}, title), element("p", {}, summary));
  return [
    element("h1", {}, "Choose a method"),
    element(
      "p",
      { class: "lead" },
      "Start from an example, put in your own data, and get figures with their errors and workings.",
    ),
    ...families(catalogue).map(([family, methods]) =>
      element("section", {}, element("h2", {}, words(family)), element("div", { class: "cards" }, methods.map(card))),
    ),
  ];
}

/** @param {Catalogue} catalogue */
export function navigationLinks(catalogue) {
  const link = (/** @type {Method} */ { name, title }) => element("a", { href: `#/methods/${name}` }, title);
  return [
    element("a", { href: "#/jobs" }, "Jobs"),
    element("a", { href: "#/batches" }, "Batches"),
    ...families(catalogue).flatMap(([family, methods]) => [element("p", {}, words(family)), ...methods.map(link)]),
    element("p", {}, "For programs"),
    element("a", { href: "docs/" }, "API reference"),
  ];
}
