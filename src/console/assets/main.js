// Shows the page that the address names after its #.

import { h, render } from "preact";
import { useEffect, useErrorBoundary, useLayoutEffect, useRef, useState } from "preact/hooks";
import * as api from "./common/api.js";
import { useLoaded } from "./common/hooks.js";
import * as session from "./common/session.js";
import { alertBox, button } from "./common/widgets.js";
import { BatchComparePage } from "./pages/batch-compare-page.js";
import { BatchesPage, BatchPage } from "./pages/batch-pages.js";
import { BatchStartPage } from "./pages/batch-start-page.js";
import { ComparePage } from "./pages/compare-page.js";
import { DatasetPage, DatasetsPage } from "./pages/dataset-pages.js";
import { HomePage } from "./pages/home-page.js";
import { JobPage } from "./pages/job-page.js";
import { JobsPage } from "./pages/jobs-page.js";
import { Masthead } from "./pages/masthead.js";
import { RequestPage } from "./pages/request-page.js";
import { SignInPage } from "./pages/sign-in.js";
import { ReviewPage } from "./review/review-page.js";

/** @type {[RegExp, import("preact").FunctionComponent<Visit>][]} */
const PAGES = [
  [/^\/?$/, HomePage],
  [/^\/methods\/([\w-]+)$/, RequestPage],
  [/^\/review$/, ReviewPage],
  [/^\/jobs$/, JobsPage],
  [/^\/jobs\/([\w-]+)$/, JobPage],
  [/^\/jobs\/([\w-]+\/compare\/[\w-]+)$/, ComparePage],
  [/^\/batches$/, BatchesPage],
  [/^\/batches\/new\/([\w-]+)$/, BatchStartPage],
  [/^\/batches\/([\w-]+)$/, BatchPage],
  [/^\/batches\/([\w-]+\/compare\/[\w-]+)$/, BatchComparePage],
  [/^\/datasets$/, DatasetsPage],
  [/^\/datasets\/(\w+)$/, DatasetPage],
];

/**
 * @param {unknown} error
 * @param {() => void} retry
 */
function cannotShow(error, retry) {
  return [h("h1", null, "This page cannot be shown"), alertBox(api.messageOf(error)), button("Try again", retry)];
}

/** @param {{catalogue: Catalogue, route: string, query: string}} props */
function Page({ catalogue, route, query }) {
  const [error, retry] = useErrorBoundary(reportError);
  if (error) return cannotShow(error, retry);
  for (const [pattern, page] of PAGES) {
    const match = pattern.exec(route);
    if (match) return h(page, { catalogue, query: new URLSearchParams(query), part: match[1] ?? "" });
  }
  return h("h1", null, "There is no such page");
}

function Console() {
  const [hash, setHash] = useState(location.hash);
  const [route = "", query = ""] = hash.slice(1).split("?");
  const catalogue = useLoaded(api.catalogue, []);
  const main = useRef(/** @type {HTMLElement | null} */ (null));
  const firstRoute = useRef(/** @type {string | undefined} */ (route));

  useEffect(() => {
    addEventListener("hashchange", () => setHash(location.hash));
    setHash(location.hash);
  }, []);
  useLayoutEffect(() => {
    if (route === firstRoute.current) return;
    firstRoute.current = undefined;
    scrollTo(0, 0);
    main.current?.focus({ preventScroll: true });
  }, [route]);

  const needsKey = catalogue.error instanceof api.ApiError && catalogue.error.problem.status === 401;
  const content = () => {
    if (catalogue.value) return h(Page, { key: route, catalogue: catalogue.value, route, query });
    if (needsKey) return h(SignInPage, { refusal: catalogue.error, retry: catalogue.reload });
    return catalogue.error ? cannotShow(catalogue.error, catalogue.reload) : h("p", { class: "hint" }, "Loading…");
  };
  return [
    button("Skip to the content", () => main.current?.focus(), { id: "skip" }),
    h(Masthead, { catalogue: catalogue.value, route }),
    h("main", { id: "page", tabIndex: -1, ref: main }, content()),
  ];
}

// A file dropped beside its target would otherwise replace the page.
for (const name of ["dragover", "drop"]) {
  addEventListener(name, (event) => {
    if (event instanceof DragEvent && event.dataTransfer?.types.includes("Files")) event.preventDefault();
  });
}
await session.askOtherTabsForKey();
render(h(Console, null), document.body);
