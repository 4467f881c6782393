// Edit a method's request, as a form or as JSON, and run it.

import { ApiError, messageOf, read } from "./api.js";
import { curlCommand, REQUEST_FILE } from "./curl.js";
import { alertBox, button, element, fill, labelled, save, select, words } from "./dom.js";
import { Draft, drafts } from "./draft.js";
import { clearFaults, showFaults } from "./faults.js";
import { fields } from "./form.js";
import { isObject, Schemas } from "./schema.js";

/**
 * @param {Visit} visit
 * @param {string} name
 */
export function requestPage({ catalogue, signal }, name) {
  const method = catalogue.methods.find((method) => method.name === name);
  const body = catalogue.specification.paths[`/v1/${name}`]?.post?.requestBody.content["application/json"];
  if (!method || !body) throw new Error("There is no such method.");
  return new RequestPage(method, body, new Schemas(catalogue.specification), signal).content();
}

class RequestPage {
  notice = element("div");
  views = element("fieldset", { class: "views", "aria-label": "View" });
  body = element("div", { class: "card" });
  command = element("pre", { id: "curl", tabindex: 0, role: "group", "aria-label": "The curl command" });
  labels = element("input", { id: "labels", placeholder: "quarter:2026Q4, book:motor", autocomplete: "off" });
  run = element("button", { class: "primary" }, "Run");
  saveRequest = button(`Save ${REQUEST_FILE}`, () => save(new Blob([this.draft.text()]), REQUEST_FILE));
  form = element("form", { class: "request", novalidate: true });

  /**
   * @param {Method} method
   * @param {RequestBody} requestBody
   * @param {Schemas} schemas
   * @param {AbortSignal} signal
   */
  constructor(method, requestBody, schemas, signal) {
    this.method = method;
    this.requestBody = requestBody;
    this.schemas = schemas;
    this.signal = signal;
    this.draft = drafts.get(method.name) ?? this.fresh("headline");
  }

  /** @param {string} example */
  fresh(example) {
    const draft = new Draft(this.requestBody.examples[example]?.value ?? {}, example);
    drafts.set(this.method.name, draft);
    return draft;
  }

  content() {
    this.labels.addEventListener("input", () => {
      this.draft.labels = this.labels.value;
      this.changed();
    });
    this.form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.submit();
    });
    this.form.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      this.submit();
    });
    const toolbar = element("div", { class: "toolbar" }, labelled("Start from", this.examplePicker()), this.views);
    fill(this.form, element("div", {}, toolbar, this.notice, this.body), this.sidePanel());
    this.redraw();
    if (this.draft.faults.length > 0) fill(this.notice, showFaults(this.form, this.draft.faults));
    const { family, title, summary } = this.method;
    return [
      element("p", { class: "eyebrow" }, words(family)),
      element("h1", {}, title),
      element("p", { class: "lead" }, summary),
      this.form,
    ];
  }

  examplePicker() {
    /** @type {[string, string][]} */
    const options = Object.entries(this.requestBody.examples).map(([name, { summary }]) => [name, summary]);
    options.push(["blank", "An empty request"]);
    if (!this.draft.example) options.push(["", "An earlier job"]);
    const picker = select(options, this.draft.example, { id: "example" });
    picker.addEventListener("change", () => {
      const { example, labels } = this.draft;
      if (!picker.value || !this.draft.mayBeDiscarded()) {
        picker.value = example;
        return;
      }
      this.draft = Object.assign(this.fresh(picker.value), { labels });
      fill(this.notice);
      fill(this.body);
      this.redraw();
    });
    return picker;
  }

  sidePanel() {
    const copied = element("span", { class: "hint", role: "status" });
    const copy = async () => {
      // The clipboard exists only on a secure origin; the selection serves elsewhere.
      getSelection()?.selectAllChildren(this.command);
      const written = navigator.clipboard?.writeText(this.command.textContent ?? "") ?? Promise.reject();
      copied.textContent = await written.then(
        () => "Copied",
        () => "Selected: press Ctrl+C",
      );
    };
    const labels = element(
      "div",
      { class: "field", "data-pointer": "?label" },
      element("label", { for: "labels" }, "Labels"),
      this.labels,
      element("p", { class: "hint" }, "To find the job by later."),
    );
    return element(
      "aside",
      { class: "card", "aria-label": "Run" },
      labels,
      element("div", { class: "actions" }, this.run, element("span", { class: "hint" }, "or Ctrl+Enter")),
      element("h2", {}, "The same with curl"),
      this.command,
      element("div", { class: "actions" }, button("Copy", copy), this.saveRequest, copied),
    );
  }

  changed = () => {
    const { command, needsFile } = curlCommand(this.method, this.draft);
    this.command.textContent = command;
    this.saveRequest.hidden = !needsFile && this.draft.typed === undefined;
  };

  /** @param {string} [focusId] */
  redraw = (focusId) => {
    const { draft, schemas, changed, redraw } = this;
    const open = [...this.body.querySelectorAll("details[open]")].map((fold) => fold.id);
    const isJson = draft.typed !== undefined;
    fill(
      this.views,
      button("Form", () => this.showForm("view-form"), { id: "view-form", "aria-pressed": String(!isJson) }),
      button("JSON", () => this.showJson(), { id: "view-json", "aria-pressed": String(isJson) }),
    );
    fill(
      this.body,
      isJson
        ? this.jsonView()
        : fields({ draft, schemas, changed, redraw }, schemas.actual(this.requestBody.schema), []),
    );
    for (const fold of this.body.querySelectorAll("details")) fold.open ||= open.includes(fold.id);
    if (draft.faults.length > 0 && this.notice.firstChild) fill(this.notice, showFaults(this.form, draft.faults));
    this.labels.value = draft.labels;
    changed();
    const target = focusId ? document.getElementById(focusId) : null;
    target?.closest("details")?.setAttribute("open", "");
    target?.focus();
  };

  jsonView() {
    const text = element("textarea", { id: "json", rows: 26, spellcheck: "false", wrap: "off" }, this.draft.text());
    text.addEventListener("input", () => {
      Object.assign(this.draft, { typed: text.value, isEdited: true });
      this.changed();
    });
    const files = [...this.draft.files].map(([name, file]) => {
      const remove = () => {
        this.draft.files.delete(name);
        this.redraw("json");
      };
      return element(
        "p",
        { class: "file" },
        element("bdi", {}, file.name),
        `fills ${name}`,
        button("Remove file", remove, { class: "quiet" }),
      );
    });
    const label = element("label", { for: "json" }, "The request as JSON");
    return element("div", { class: "field", "data-pointer": "" }, label, text, files);
  }

  showJson() {
    this.draft.typed = this.draft.text();
    this.redraw("view-json");
  }

  /** @param {string} [focusId] */
  showForm(focusId) {
    try {
      const request = JSON.parse(this.draft.text());
      if (!isObject(request)) throw new Error("It must be an object.");
      Object.assign(this.draft, { request, typed: undefined });
      if (this.draft.faults.length === 0) fill(this.notice);
      this.redraw(focusId);
    } catch (error) {
      this.announce(alertBox(`The form cannot show this JSON. ${messageOf(error)}`));
    }
  }

  /** @param {HTMLElement} box */
  announce(box) {
    fill(this.notice, box);
    box.focus();
  }

  async submit() {
    if (this.run.ariaDisabled === "true") return;
    const { draft } = this;
    const doubled = draft.doubledTable();
    if (doubled) return this.announce(alertBox(`${doubled} is given in the JSON and by a file. Remove one of them.`));
    Object.assign(this.run, { ariaDisabled: "true", textContent: "Sending…" });
    draft.faults = [];
    clearFaults(this.form);
    fill(this.notice);
    try {
      /** @type {Job} */
      const job = await read(`${this.method.path}?${draft.query()}`, draft.post());
      draft.isEdited = false;
      if (!this.signal.aborted) location.hash = `#/jobs/${job.id}`;
    } catch (error) {
      draft.faults = error instanceof ApiError ? error.problem.errors : [];
      // Only the text shows a fault of syntax or a repeated field.
      const hasField = (/** @type {Fault} */ { pointer, code }) =>
        pointer && !["invalid_json", "duplicate"].includes(code);
      if (draft.typed !== undefined && draft.faults.some(hasField)) this.showForm();
      this.announce(draft.faults.length > 0 ? showFaults(this.form, draft.faults) : alertBox(messageOf(error)));
    }
    Object.assign(this.run, { ariaDisabled: null, textContent: "Run" });
  }
}
