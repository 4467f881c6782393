// Edit a method's request, as a form or as JSON, and run it.

import { h } from "preact";
import { useActions } from "../common/hooks.js";
import { actionButton, actionFault, button, Heading, hint, labelled, loadingFault, select } from "../common/widgets.js";
import { words } from "../common/wording.js";
import { CurlCommand } from "../form/curl.js";
import { useDraft } from "../form/draft.js";
import { History, useEditor } from "../form/editor.js";
import { faultList } from "../form/faults.js";
import { Fields } from "../form/form.js";
import { jsonView, labelsField, leaveJsonView, Refusal, readOnlyNotice, run } from "../form/running.js";
import { Schemas } from "../form/schema.js";

const BLANK = "blank";

/** @param {Visit} visit */
export function RequestPage({ catalogue, part }) {
  const method = catalogue.methods.find((method) => method.name === part);
  return method ? h(RequestEditor, { catalogue, method }) : h(Heading, { title: "There is no such method" });
}

/** @param {{catalogue: Catalogue, method: Method}} props */
function RequestEditor({ catalogue, method }) {
  const examples = new Schemas(catalogue.specification).requestBody(method.name)?.examples ?? {};
  const draft = useDraft(method.name, () => ({ request: examples.headline?.value ?? {}, example: "headline" }));
  const editor = useEditor(catalogue, method.name, draft);
  const schema = editor.schemas.request(method.name);
  const actions = useActions();
  const isJson = draft.now.typed !== undefined;

  const send = async () => {
    await run(draft, method.path);
    // Only the text shows a fault of syntax or a repeated field.
    const hasField = (/** @type {Fault} */ { pointer, code }) =>
      pointer && !["invalid_json", "duplicate"].includes(code);
    if (draft.refusal?.version === draft.now && draft.refusal.faults.every(hasField)) leaveJsonView(draft);
  };
  /** @param {KeyboardEvent} event */
  const onKeyDown = (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey) && !catalogue.caller.read_only)
      actions.run("Run", send);
  };

  /** @type {[string, string][]} */
  const starts = Object.entries(examples).map(([name, { summary }]) => [name, summary]);
  starts.push([BLANK, "An empty request"]);
  if (!draft.now.example) starts.push(["", "An earlier job"]);
  const startFrom = (/** @type {string} */ name) => draft.replace(examples[name]?.value ?? {}, name);
  const views = h(
    "div",
    { class: "views", role: "group", "aria-label": "View" },
    button("Form", () => actions.run("Form", async () => leaveJsonView(draft)), { "aria-pressed": !isJson }),
    button("JSON", () => draft.change({ typed: draft.text() }, { typingIn: "json" }), { "aria-pressed": isJson }),
  );
  // An empty request shows the fields that the first example uses, since most requests need them.
  const usual = draft.now.example === BLANK ? Object.keys(examples.headline?.value ?? {}) : [];
  const drawsSeed = Boolean(schema.properties?.simulation) && draft.get(["simulation", "seed"]) === undefined;
  return [
    h(Heading, { eyebrow: words(method.family), title: method.title, lead: method.summary }),
    h(
      "div",
      { class: "request", onKeyDown },
      h(
        "div",
        null,
        h(
          "div",
          { class: "toolbar" },
          labelled("Start from", "example", (attributes) => select(starts, draft.now.example, startFrom, attributes)),
          views,
        ),
        h(
          "div",
          { class: "run-bar" },
          !catalogue.caller.read_only && actionButton(actions, "Run", send, { class: "primary", title: "Ctrl+Enter" }),
          h(History, { draft }),
        ),
        readOnlyNotice(catalogue.caller),
        actionFault(actions),
        editor.isRefused && h(Refusal, { refusal: draft.refusal?.faults }, faultList(editor.faults)),
        h(
          "div",
          { class: "card" },
          isJson ? jsonView(draft) : h(Fields, { key: draft.now.example, editor, schema, path: [], usual }),
        ),
      ),
      h(
        "aside",
        { class: "card", "aria-label": "About the request" },
        !isJson && !editor.isRefused && readiness(editor),
        labelsField(draft),
        h("h2", null, "The same with curl"),
        h(CurlCommand, { route: method.path, draft, drawsSeed }),
      ),
    ),
  ];
}

/**
 * What the server says of the request as it stands.
 * @param {Editor} editor
 */
function readiness({ check, faults }) {
  const verdict = () => {
    if (check.error) return h("div", null, loadingFault(check));
    if (!check.isCurrent) return hint("Checking…");
    if (faults.length > 0) return [h("strong", null, "Before it can run"), faultList(faults)];
    return check.value?.problem ? hint(check.value.problem.detail) : h("strong", { class: "ready" }, "Ready to run");
  };
  return h("div", { id: "readiness" }, verdict());
}
