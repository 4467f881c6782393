// The bar at the side, or on a phone at the top: who is signed in, and the way to every page.

import { h } from "preact";
import { useEffect, useState } from "preact/hooks";
import { endKey } from "../common/session.js";
import { button } from "../common/widgets.js";
import { words } from "../common/wording.js";

/** @param {{catalogue?: Catalogue, route: string}} props */
export function Masthead({ catalogue, route }) {
  const [isOpen, setOpen] = useState(false);
  useEffect(() => setOpen(false), [route]);
  /** @type {(to: string, text: string) => import("preact").VNode} */
  const link = (to, text) => h("a", { href: `#${to}`, "aria-current": to === route ? "page" : undefined }, text);
  const families = [...Map.groupBy(catalogue?.methods ?? [], (method) => method.family)];
  const { team, read_only, key_id } = catalogue?.caller ?? {};
  return h(
    "header",
    { id: "masthead" },
    h(
      "a",
      { class: "brand", href: "#/" },
      h("img", { src: "console/icon.svg", alt: "", width: 28, height: 28 }),
      "Halley",
    ),
    key_id &&
      h(
        "p",
        { class: "team" },
        h("bdi", null, `Team ${team}${read_only ? ", read-only" : ""}`),
        button("Sign out", () => endKey()),
      ),
    catalogue && [
      button("Menu", () => setOpen(!isOpen), { id: "menu", "aria-controls": "navigation", "aria-expanded": isOpen }),
      h(
        "nav",
        { id: "navigation", "aria-label": "Pages and methods" },
        link("/review", "Review reserves"),
        link("/jobs", "Jobs"),
        link("/batches", "Batches"),
        link("/datasets", "Datasets"),
        families.map(([family, methods]) => [
          h("p", null, words(family)),
          methods.map(({ name, title }) => link(`/methods/${name}`, title)),
        ]),
        h("p", null, "For programs"),
        h("a", { href: "docs/" }, "API reference"),
      ),
    ],
  );
}
