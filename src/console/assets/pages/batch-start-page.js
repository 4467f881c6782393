// Starts a batch from an example or from an earlier one. Its parameters take the reader's own files and values.

import { h } from "preact";
import { upload } from "../common/api.js";
import { useActions } from "../common/hooks.js";
import { methodTitle } from "../common/job-status.js";
import { actionButton, actionFault, button, card, FileTarget, Heading, hint, table } from "../common/widgets.js";
import { counted, words } from "../common/wording.js";
import { control } from "../form/controls.js";
import { CurlCommand } from "../form/curl.js";
import { useDraft } from "../form/draft.js";
import { History } from "../form/editor.js";
import { controlId, isObject, valueAt } from "../form/json.js";
import { jsonView, labelsField, leaveJsonView, Refusal, readOnlyNotice, run } from "../form/running.js";
import { Schemas } from "../form/schema.js";
import { SourcePicker } from "../form/sources.js";
import { reasons } from "./results.js";

/** @param {Visit} visit */
export function BatchStartPage({ catalogue, part: name }) {
  const schemas = new Schemas(catalogue.specification);
  const example = schemas.requestBody("batches")?.examples[name];
  const draft = useDraft(`batch/${name}`, () => ({ request: example?.value ?? { steps: [] } }));
  const actions = useActions();
  const isJson = draft.now.typed !== undefined;
  const faults = draft.refusal?.version === draft.now ? draft.refusal.faults : undefined;

  const { parameters, steps } = draft.request;
  /** @param {Json} step */
  const stepRow = (step) => [
    String(valueAt(step, ["name"])),
    methodTitle(catalogue, String(valueAt(step, ["method"]))),
  ];
  const fields = Object.keys(isObject(parameters) ? parameters : {}).map((name) =>
    parameter({ catalogue, schemas, draft }, actions, name),
  );
  const form = [
    card("Steps", table("steps", ["Step", "Method"], (Array.isArray(steps) ? steps : []).map(stepRow))),
    card(
      "Parameters",
      fields.length > 0
        ? h("div", { class: "fields" }, fields)
        : hint("It has none. Its steps can be changed as JSON."),
    ),
  ];
  const switchView = async () =>
    isJson ? leaveJsonView(draft) : draft.change({ typed: draft.text() }, { typingIn: "json" });
  return [
    h(Heading, {
      eyebrow: "A new batch",
      title: example ? words(name.replaceAll("-", " ")) : "Copy of a batch",
      lead: example?.summary,
    }),
    h(
      "div",
      { class: "request" },
      h(
        "div",
        null,
        h(
          "div",
          { class: "run-bar" },
          !catalogue.caller.read_only &&
            actionButton(actions, "Run", () => run(draft, "/v1/batches"), { class: "primary" }),
          button("JSON", () => actions.run("JSON", switchView), { "aria-pressed": isJson }),
          example && button("Start again", () => draft.replace(example.value)),
          h(History, { draft }),
        ),
        readOnlyNotice(catalogue.caller),
        actionFault(actions),
        faults && h(Refusal, { refusal: faults }, reasons({ status: 422, detail: "", errors: faults })),
        isJson ? h("div", { class: "card" }, jsonView(draft)) : form,
      ),
      h(
        "aside",
        { class: "card", "aria-label": "About the batch" },
        labelsField(draft),
        h("h2", null, "The same with curl"),
        h(CurlCommand, { route: "/v1/batches", draft, drawsSeed: draft.get(["seed"]) === undefined }),
      ),
    ),
  ];
}

/**
 * A parameter has no schema, so its present value says whether it is a table.
 * @param {Pick<Editor, "catalogue" | "schemas" | "draft">} editor
 * @param {Actions} actions
 * @param {string} name
 */
function parameter(editor, actions, name) {
  const { catalogue, draft } = editor;
  const path = ["parameters", name];
  const value = draft.get(path);
  const rows = valueAt(value, ["rows"]) ?? value;
  const isStored = isObject(value) && Boolean(value.dataset ?? value.job ?? value.stored);
  if (!isStored && !(Array.isArray(rows) && typeof rows[0] === "object")) {
    const box = control(editor, typeof value === "number" && value >= 10_000 ? { "x-unit": "money" } : {}, path, {});
    return h(
      "div",
      { key: name, class: isObject(value) ? "field long" : "field" },
      h("label", { for: controlId(path) }, words(name)),
      box,
    );
  }
  const pick = (/** @type {JsonObject} */ source) => draft.set(path, source, `${words(name)} was replaced.`);
  const take = (/** @type {File} */ file) =>
    actions.run(file.name, async () => pick({ dataset: (await upload(file)).id }));
  const dataset = valueAt(value, ["dataset"]);
  const source = dataset
    ? h("a", { href: `#/datasets/${dataset}` }, "Your file")
    : Array.isArray(rows)
      ? `${counted(rows.length - Number(Array.isArray(rows[0])), "row")} in the batch itself`
      : "A stored table";
  return h(
    "fieldset",
    { key: name, class: "field whole" },
    h("legend", null, words(name)),
    h(
      FileTarget,
      { label: `File for ${name}`, take },
      h("p", { class: "file" }, source),
      h(SourcePicker, { catalogue, name, pick }),
    ),
  );
}
