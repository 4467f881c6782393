// Signing in with an API key.

import { h } from "preact";
import { useMemo, useState } from "preact/hooks";
import { messageOf } from "../common/api.js";
import { key, setKey, takeComplaint } from "../common/session.js";
import { alertBox, Heading, hint, labelled, textOf } from "../common/widgets.js";

/** @param {{refusal: unknown, retry: () => void}} props `refusal` is the server's answer to the last key, or to none. */
export function SignInPage({ refusal, retry }) {
  const [text, setText] = useState("");
  const complaint = useMemo(() => {
    const words = key() ? messageOf(refusal) : takeComplaint();
    setKey(undefined);
    return words;
  }, [refusal]);
  /** @param {Event} event */
  const onSubmit = (event) => {
    event.preventDefault();
    setKey(text.trim());
    setText("");
    retry();
  };
  const onInput = (/** @type {Event} */ event) => setText(textOf(event));
  const box = {
    type: "password",
    required: true,
    pattern: "\\s*[!-~]+\\s*",
    autocomplete: "current-password",
    value: text,
    onInput,
  };
  return [
    h(Heading, { title: "Sign in" }),
    complaint && alertBox(complaint),
    h(
      "form",
      { class: "card sign-in", onSubmit },
      labelled("API key", "key", (attributes) => h("input", { ...box, ...attributes })),
      hint(
        "Whoever runs this server makes keys with ",
        h("code", null, "halley keys create"),
        ". Yours is kept until you close Halley's last tab.",
      ),
      h("button", { class: "primary" }, "Sign in"),
    ),
  ];
}
