// A list that the server gives a page at a time, newest first.

import { useState } from "preact/hooks";
import { pause, read } from "./api.js";
import { useLoaded } from "./hooks.js";

const REFRESH_MILLISECONDS = 3000;

/**
 * Keeps the first `pages` of a list up to date.
 * @template T
 * @param {string} route with its filters, and so with a question mark
 * @param {number} pages
 * @returns {Loaded<{items: T[], hasMore: boolean}>}
 */
export function useList(route, pages) {
  return useLoaded(
    async (signal, show) => {
      for (;;) {
        if (!document.hidden) show(await firstPages(route, pages, signal));
        await pause(REFRESH_MILLISECONDS);
        signal.throwIfAborted();
      }
    },
    [route, pages],
  );
}

/**
 * A list for a menu, which is read once, and can be made longer.
 * @template T
 * @param {string} route with its filters, and so with a question mark
 * @returns {Loaded<{items: T[], hasMore: boolean}> & {showMore: () => void}}
 */
export function useChoices(route) {
  const [pages, setPages] = useState(1);
  /** @type {Loaded<{items: T[], hasMore: boolean}>} */
  const list = useLoaded((signal) => firstPages(route, pages, signal), [route, pages]);
  return { ...list, showMore: () => setPages(pages + 1) };
}

/**
 * @template T
 * @param {string} route
 * @param {number} pages
 * @param {AbortSignal} signal
 */
async function firstPages(route, pages, signal) {
  /** @type {{items: T[], next: string | null}} */
  let page = await read(route, { signal });
  const items = [...page.items];
  for (let count = 1; count < pages && page.next; count++) {
    page = await read(`${route}&cursor=${encodeURIComponent(page.next)}`, { signal });
    items.push(...page.items);
  }
  return { items, hasMore: page.next !== null };
}
