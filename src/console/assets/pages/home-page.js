// The first page, arranged by what the reader has come to do.

import { h } from "preact";
import { Heading } from "../common/widgets.js";
import { words } from "../common/wording.js";
import { Schemas } from "../form/schema.js";

/** @type {Record<string, string>} The job that each family of methods serves. */
const FAMILY_JOBS = {
  "non-life": "Reserve and price general insurance",
  life: "Value and price life insurance",
  pension: "Value and fund pensions",
  mortality: "Study mortality",
  investment: "Invest, and model markets",
};

/**
 * @param {string} route
 * @param {string} title
 * @param {string} text
 */
function choice(route, title, text) {
  return h("a", { class: "card", href: `#${route}` }, h("h3", null, title), h("p", null, text));
}

/**
 * @param {string} title
 * @param {import("preact").VNode[]} choices
 */
function section(title, choices) {
  return h("section", null, h("h2", null, title), h("div", { class: "cards" }, choices));
}

/** @param {Visit} visit */
export function HomePage({ catalogue }) {
  const batches = Object.entries(new Schemas(catalogue.specification).requestBody("batches")?.examples ?? {});
  const families = [...Map.groupBy(catalogue.methods, (method) => method.family)];
  return [
    h(Heading, {
      title: "What do you need to do?",
      lead: "Start from your own files or from an example, and get figures with their errors and workings.",
    }),
    section("Carry on with your work", [
      choice(
        "/review",
        "Review this quarter's reserves",
        "Drop a ledger or a workbook, and make your selections on screen.",
      ),
      choice("/jobs", "Find an earlier valuation", "Open its report, compare it with another, or run it again."),
      choice("/datasets", "Keep a file for later", "Upload it once, and pick it in any form."),
    ]),
    section(
      "Do a whole job, step by step",
      batches.map(([name, { summary }]) => choice(`/batches/new/${name}`, words(name.replaceAll("-", " ")), summary)),
    ),
    families.map(([family, methods]) =>
      section(
        FAMILY_JOBS[family] ?? words(family),
        methods.map(({ name, title, summary }) => choice(`/methods/${name}`, title, summary)),
      ),
    ),
  ];
}
