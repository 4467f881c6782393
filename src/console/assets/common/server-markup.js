// Reports and charts, as the server draws them. The server has escaped every user's text in them.

import { h } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { call } from "./api.js";
import { useLoaded } from "./hooks.js";
import { loadingFault } from "./widgets.js";

const reportStyles = new CSSStyleSheet();
let hasStyles = false;

/**
 * Shows the parts of some markup that match `selector`, in a shadow root that keeps their styles and the
 * console's apart.
 * @param {{markup: string, selector: string, wrapper: string, id?: string}} props
 */
export function ServerMarkup({ markup, selector, wrapper, id }) {
  const host = useRef(/** @type {HTMLDivElement | null} */ (null));
  const styles = useLoaded(async () => {
    if (!hasStyles) reportStyles.replaceSync(await (await call("/console/report.css")).text());
    hasStyles = true;
  }, []);
  const isReady = hasStyles || styles.isCurrent;
  useLayoutEffect(() => {
    if (!host.current) return;
    const root = host.current.shadowRoot ?? host.current.attachShadow({ mode: "open" });
    const frame = Object.assign(document.createElement("div"), { className: wrapper, part: "frame" });
    frame.append(...new DOMParser().parseFromString(markup, "text/html").querySelectorAll(selector));
    root.adoptedStyleSheets = [reportStyles];
    root.replaceChildren(frame);
  }, [markup, isReady]);
  return isReady && h("div", { id, class: "drawn", ref: host });
}

/** @param {{route: string}} props The route is that of a job or a batch. */
export function Report({ route }) {
  const page = useLoaded(async (signal) => (await call(`${route}/report.html`, { signal })).text(), [route]);
  const content = page.value
    ? h(ServerMarkup, { id: "report", markup: page.value, selector: "section", wrapper: "report" })
    : loadingFault(page) || h("p", { class: "hint waiting", role: "status" }, "Loading the report…");
  return h("article", { class: "card part report", "aria-label": "Report" }, content);
}
