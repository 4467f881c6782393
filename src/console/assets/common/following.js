// Follows a job or a batch to its end, through restarts of the server and outages of its database.

import { ApiError, follow, read } from "./api.js";
import { useLoaded } from "./hooks.js";
import { hasEnded } from "./job-status.js";

const WAIT_SECONDS = 1;

/**
 * @param {string | undefined} id
 * @returns {Loaded<Job | undefined>}
 */
export function useJob(id) {
  return useLoaded(
    async (signal, show) => {
      if (!id) return undefined;
      for await (const job of follow(id, signal)) {
        if (hasEnded(job)) return job;
        show(job);
      }
      throw new ApiError({ status: 0, detail: "The server has stopped answering.", errors: [] });
    },
    [id],
  );
}

/**
 * @param {string} id
 * @returns {Loaded<Batch>}
 */
export function useBatch(id) {
  return useLoaded(
    async (signal, show) => {
      /** @type {Batch} */
      let batch = await read(`/v1/batches/${id}`, { signal });
      while (!hasEnded(batch)) {
        show(batch);
        batch = await read(`/v1/batches/${id}?wait=${WAIT_SECONDS}`, { signal });
      }
      return batch;
    },
    [id],
  );
}
