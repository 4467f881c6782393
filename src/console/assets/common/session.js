// The key, and all else that the console keeps in the browser. It lasts through a reload, and goes with the tab.

const KEY = "halley-key";
/** Why the last key ended, kept across the reload. */
const COMPLAINT = "halley-complaint";
/** Another tab answers within this time, if there is one. */
const ANSWER_MILLISECONDS = 150;

/** It reaches only this server's other tabs in this browser. */
const otherTabs = new BroadcastChannel("halley-keys");

export function key() {
  return sessionStorage.getItem(KEY);
}

/** @param {string | undefined} text */
export function setKey(text) {
  if (text) sessionStorage.setItem(KEY, text);
  else sessionStorage.removeItem(KEY);
}

/** A new tab takes the key of one that is open, unless it has only just lost its own. */
export async function askOtherTabsForKey() {
  if (key() || sessionStorage.getItem(COMPLAINT) !== null) return;
  /** @param {MessageEvent} event */
  const take = ({ data }) => data.offer && !key() && setKey(data.offer);
  otherTabs.addEventListener("message", take);
  otherTabs.postMessage({ asks: true });
  await new Promise((resume) => setTimeout(resume, ANSWER_MILLISECONDS));
  otherTabs.removeEventListener("message", take);
}

/**
 * Loading the page again is the one sure way to forget everything that it has shown or kept.
 * @param {string} complaint
 */
function forget(complaint) {
  sessionStorage.clear();
  sessionStorage.setItem(COMPLAINT, complaint);
  isForgetting = true;
  document.body.hidden = true;
  // A filter in the address may quote the team's labels.
  history.replaceState(null, "", location.pathname + location.hash.split("?")[0]);
  location.reload();
}

let isForgetting = false;

/** Signs out of this tab, and of every other that has the same key. */
export function endKey(complaint = "") {
  if (isForgetting) return;
  otherTabs.postMessage({ ended: key(), complaint });
  forget(complaint);
}

otherTabs.addEventListener("message", ({ data }) => {
  if (key() && data.ended === key()) forget(data.complaint);
  if (key() && data.asks) otherTabs.postMessage({ offer: key() });
});

/** Why the last key ended. It is told once. */
export function takeComplaint() {
  const complaint = sessionStorage.getItem(COMPLAINT) ?? "";
  sessionStorage.removeItem(COMPLAINT);
  return complaint;
}

/**
 * Returns whether the browser had room for the value.
 * @param {string} name
 * @param {unknown} value
 */
export function keep(name, value) {
  try {
    if (!isForgetting) sessionStorage.setItem(`halley/${name}`, JSON.stringify(value));
    return true;
  } catch {
    sessionStorage.removeItem(`halley/${name}`);
    return false;
  }
}

/**
 * @template T
 * @param {string} name
 * @returns {T | undefined}
 */
export function kept(name) {
  return JSON.parse(sessionStorage.getItem(`halley/${name}`) ?? "null") ?? undefined;
}
