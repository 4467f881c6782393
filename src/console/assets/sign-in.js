// Signing in with an API key, and out again.

import { endKey, setKey } from "./api.js";
import { alertBox, button, element, labelled, prose } from "./dom.js";

/**
 * @param {string | undefined} complaint about the key that was tried
 * @param {() => void} retry
 */
export function signInPage(complaint, retry) {
  const key = element("input", {
    id: "key",
    type: "password",
    required: true,
    pattern: "\\s*[!-~]+\\s*",
    autocomplete: "current-password",
  });
  const form = element(
    "form",
    { class: "card sign-in" },
    labelled("API key", key),
    element(
      "p",
      { class: "hint" },
      prose("Whoever runs this server makes keys with `halley keys create`. Yours is kept until this tab closes."),
    ),
    element("button", { class: "primary" }, "Sign in"),
  );
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    setKey(key.value.trim());
    retry();
  });
  return [element("h1", {}, "Sign in"), ...(complaint ? [alertBox(complaint)] : []), form];
}

/**
 * For the navigation.
 * @param {Caller} caller
 */
export function signedInAs({ team, read_only, key_id }) {
  return key_id
    ? [
        element("p", {}, `Team ${team}${read_only ? ", read-only" : ""}`),
        button("Sign out", () => endKey(), { id: "sign-out" }),
      ]
    : [];
}
