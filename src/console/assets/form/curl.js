// The curl command for a draft, quoted for a POSIX shell.

import { h } from "preact";
import { useRef, useState } from "preact/hooks";
import { address } from "../common/api.js";
import { key } from "../common/session.js";
import { actionRow, button, hint, save } from "../common/widgets.js";

/** A longer request goes in a file. */
const LONGEST_INLINE = 20_000;
const REQUEST_FILE = "request.json";

/** @param {{route: string, draft: import("./draft.js").Draft, drawsSeed: boolean}} props */
export function CurlCommand({ route, draft, drawsSeed }) {
  const [status, setStatus] = useState("");
  const box = useRef(/** @type {HTMLPreElement | null} */ (null));
  const [query, text] = [draft.query(), draft.text()];
  query.set("wait", "60");
  const command = [
    `curl --fail-with-body ${quoted(address(`${route}?${query}`))}`,
    ...(key() ? ['-H "Authorization: Bearer $HALLEY_KEY"'] : []),
    "-H 'content-type: application/json'",
    text.length > LONGEST_INLINE ? `--data-binary @${REQUEST_FILE}` : `--data-raw ${quoted(text)}`,
  ].join(" \\\n  ");

  const copy = () => {
    // The clipboard exists only on a secure origin; the selection serves elsewhere.
    if (box.current) getSelection()?.selectAllChildren(box.current);
    const written = navigator.clipboard?.writeText(command) ?? Promise.reject();
    written.then(
      () => setStatus("Copied"),
      () => setStatus("Selected: press Ctrl+C"),
    );
  };
  return [
    h("pre", { id: "curl", tabIndex: 0, role: "group", "aria-label": "The curl command", ref: box }, command),
    drawsSeed && hint("There is no seed, so any simulated figures will differ a little from one run to the next."),
    actionRow(
      button("Copy", copy),
      button(`Save ${REQUEST_FILE}`, () => save(new Blob([text]), REQUEST_FILE)),
      h("span", { class: "hint", role: "status" }, status),
    ),
  ];
}

/** @param {string} text */
function quoted(text) {
  return `'${text.replaceAll("'", "'\\''")}'`;
}
