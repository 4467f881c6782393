// Calls to the API. Routes are relative to the page, so that a proxy may serve it under a prefix.

export class ApiError extends Error {
  /** @param {Problem} problem */
  constructor(problem) {
    super(problem.detail);
    this.problem = problem;
  }
}

/** The key is kept for this tab alone, and goes when it closes. */
const KEY = "halley-key";

export function hasKey() {
  return sessionStorage.getItem(KEY) !== null;
}

/** @param {string | undefined} key */
export function setKey(key) {
  if (key) sessionStorage.setItem(KEY, key);
  else sessionStorage.removeItem(KEY);
}

/** It reaches this server's other tabs. Only a key's id goes through it, and never its secret. */
const endings = new BroadcastChannel("halley-key-ended");
/** Why the last key ended, kept across the reload. */
const COMPLAINT = "halley-complaint";

function keyId() {
  return sessionStorage.getItem(KEY)?.split("_")[1];
}

/**
 * Loading the page again is the one sure way to forget everything that it has shown or kept.
 * @param {string} complaint
 */
function forget(complaint) {
  sessionStorage.clear();
  if (complaint) sessionStorage.setItem(COMPLAINT, complaint);
  document.body.replaceChildren();
  // A filter in the address may quote the team's labels.
  history.replaceState(null, "", location.pathname + location.hash.split("?")[0]);
  location.reload();
}

/**
 * Signs out of this tab, and of every other that has the same key.
 * @param {string} complaint
 */
export function endKey(complaint = "") {
  endings.postMessage({ id: keyId(), complaint });
  forget(complaint);
}

endings.addEventListener("message", ({ data }) => {
  if (hasKey() && data.id === keyId()) forget(data.complaint);
});
// A tab that was out of sight, or that the browser brings back, may have outlived its key.
document.addEventListener("visibilitychange", () => {
  if (hasTeam && !document.hidden) call("/v1/caller").catch(() => {});
});

/** Why the last key ended. It is told once. */
export function takeComplaint() {
  const complaint = sessionStorage.getItem(COMPLAINT) ?? undefined;
  sessionStorage.removeItem(COMPLAINT);
  return complaint;
}

/** Whether the page has shown anything of a team. */
let hasTeam = false;

/** @param {string} route */
export function address(route) {
  return new URL(`.${route}`, document.baseURI).href;
}

/**
 * Anything but a success is thrown as an ApiError.
 * @param {string} route
 * @param {RequestInit} options
 */
export async function call(route, options = {}) {
  const headers = new Headers(options.headers);
  if (hasKey()) headers.set("authorization", `Bearer ${sessionStorage.getItem(KEY)}`);
  const response = await fetch(address(route), { ...options, headers }).catch((error) => {
    if (options.signal?.aborted) throw error;
    const hasFiles = options.body instanceof FormData;
    const hint = hasFiles ? " If a file has changed since it was attached, attach it again." : "";
    throw new ApiError({ status: 0, detail: `The server did not answer.${hint}`, errors: [] });
  });
  if (response.ok) return response;
  const fallback = { status: response.status, detail: `The server answered ${response.status}.`, errors: [] };
  const error = new ApiError({ ...fallback, ...(await response.json().catch(() => ({}))) });
  if (response.status === 401 && hasTeam) endKey(hasKey() ? error.message : "");
  throw error;
}

/**
 * @template T
 * @param {string} route
 * @param {RequestInit} options
 * @returns {Promise<T>}
 */
export async function read(route, options = {}) {
  return (await call(route, options)).json();
}

/** @returns {Promise<Catalogue>} */
export async function catalogue() {
  /** @type {[{items: Method[]}, OpenApi, Caller]} */
  const [methods, specification, caller] = await Promise.all([
    read("/v1/methods"),
    read("/openapi.json"),
    read("/v1/caller"),
  ]);
  hasTeam = true;
  return { methods: methods.items, specification, caller };
}

/**
 * The job now and at each change, until it ends or the stream does.
 * @param {string} id
 * @param {AbortSignal} signal
 * @returns {AsyncGenerator<Job>}
 */
export async function* follow(id, signal) {
  const response = await call(`/v1/jobs/${id}/events`, { signal });
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  let pending = "";
  for (let chunk = await reader?.read(); chunk && !chunk.done; chunk = await reader?.read()) {
    const events = (pending + chunk.value).split("\n\n");
    pending = events.pop() ?? "";
    for (const event of events) {
      const lines = event.split("\n");
      const data = lines.find((line) => line.startsWith("data:"))?.slice("data:".length);
      if (data && lines.includes("event: problem")) throw new ApiError(JSON.parse(data));
      if (data) yield JSON.parse(data);
    }
  }
}

/** @param {unknown} error */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}
