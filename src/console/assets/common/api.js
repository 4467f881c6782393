// Calls to the API. Routes are relative to the page, so that a proxy may serve it under a prefix.

import * as session from "./session.js";

const RECONNECT_MILLISECONDS = 1000;

export class ApiError extends Error {
  /** @param {Problem} problem */
  constructor(problem) {
    super(problem.detail);
    this.problem = problem;
  }
}

/** Whether the page has shown anything of a team. */
let hasTeam = false;

// A tab that was out of sight, or that the browser brings back, may have outlived its key.
document.addEventListener("visibilitychange", () => {
  if (hasTeam && !document.hidden) call("/v1/caller").catch(() => {});
});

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
  if (session.key()) headers.set("authorization", `Bearer ${session.key()}`);
  const response = await fetch(address(route), { ...options, headers }).catch((error) => {
    if (options.signal?.aborted) throw error;
    throw new ApiError({ status: 0, detail: "The server did not answer.", errors: [] });
  });
  if (response.ok) return response;
  const fallback = { status: response.status, detail: `The server answered ${response.status}.`, errors: [] };
  const error = new ApiError({ ...fallback, ...(await response.json().catch(() => ({}))) });
  if (response.status === 401 && hasTeam) session.endKey(session.key() ? error.message : "");
  throw error;
}

/**
 * @template T
 * @param {string} route
 * @param {RequestInit} options
 * @returns {Promise<T>}
 */
export async function read(route, options = {}) {
  return parseExactly(await (await call(route, options)).text());
}

/**
 * A whole number with more digits than a double holds stays as its text, so that it never changes unseen.
 * @param {string} text
 */
export function parseExactly(text) {
  if (!/[\s:,[]-?\d{16,}\s*[,\]}]/.test(text)) return JSON.parse(text);
  /** @type {(name: string, value: unknown, context?: {source?: string}) => unknown} */
  const revive = (_, value, context) => {
    const digits = typeof value === "number" && /^-?\d+$/.exec(context?.source ?? "")?.[0];
    return digits && BigInt(digits) !== BigInt(value) ? digits : value;
  };
  return JSON.parse(text, revive);
}

/**
 * @param {Json} request
 * @returns {RequestInit}
 */
export function posting(request) {
  return { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(request) };
}

/**
 * Runs a request without storing it. A refusal is an answer too, with whatever could be read.
 * @template [Result=JsonObject]
 * @param {string} method
 * @param {JsonObject} request
 * @param {string} parts
 * @param {AbortSignal} [signal]
 * @returns {Promise<Preview<Result>>}
 */
export async function preview(method, request, parts, signal) {
  try {
    return await read(`/v1/previews/${method}?parts=${parts}`, { ...posting(request), signal });
  } catch (error) {
    if (!(error instanceof ApiError) || isPassing(error)) throw error;
    return {
      reading: error.problem.reading ?? { files: [], control_totals: [], warnings: [] },
      problem: error.problem,
    };
  }
}

/**
 * @param {File} file
 * @returns {Promise<Dataset>}
 */
export function upload(file) {
  const body = new FormData();
  body.append("file", file);
  return read("/v1/datasets", { method: "POST", body });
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

/**
 * Whether the same call may well work later: the server is down or busy, or the connection broke.
 * @param {unknown} error
 */
export function isPassing(error) {
  if (!(error instanceof ApiError)) return error instanceof TypeError;
  return [0, 429, 502, 503, 504].includes(error.problem.status);
}

/** @param {number} milliseconds */
export function pause(milliseconds = RECONNECT_MILLISECONDS) {
  return new Promise((resume) => setTimeout(resume, milliseconds));
}

/** @param {unknown} error */
export function messageOf(error) {
  if (error instanceof ApiError && error.problem.errors.length === 1) return error.problem.errors[0]?.message ?? "";
  return error instanceof Error ? error.message : String(error);
}
