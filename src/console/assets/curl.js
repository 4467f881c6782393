// The curl command for a draft, quoted for a POSIX shell.

import { address, hasKey } from "./api.js";

/** A longer request goes in a file. */
const LONGEST_INLINE = 20_000;
export const REQUEST_FILE = "request.json";

/**
 * @param {Method} method
 * @param {import("./draft.js").Draft} draft
 */
export function curlCommand(method, draft) {
  const [query, text] = [draft.query(), draft.text()];
  query.set("wait", "60");
  const needsFile = text.length > LONGEST_INLINE;
  const lines = [`curl --fail-with-body ${quoted(address(`${method.path}?${query}`))}`];
  if (hasKey()) lines.push('-H "Authorization: Bearer $HALLEY_KEY"');
  if (draft.files.size === 0) {
    lines.push(
      "-H 'content-type: application/json'",
      needsFile ? `--data-binary @${REQUEST_FILE}` : `--data-raw ${quoted(text)}`,
    );
  } else {
    // In its own quotes, a file's name can hold the ; and , that curl would otherwise read as options.
    for (const [name, file] of draft.files)
      lines.push(`-F ${quoted(`${name}=@"./${file.name.replace(/["\\]/g, "\\$&")}"`)}`);
    lines.push(needsFile ? `-F request=@${REQUEST_FILE}` : `--form-string ${quoted(`request=${text}`)}`);
  }
  return { command: lines.join(" \\\n  "), needsFile };
}

/** @param {string} text */
function quoted(text) {
  return `'${text.replaceAll("'", "'\\''")}'`;
}
