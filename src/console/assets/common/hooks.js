// State that follows the server: something that is loaded, and something that the reader sets off.

import { useEffect, useRef, useState } from "preact/hooks";
import { isPassing, pause } from "./api.js";

/**
 * Loads a value, and loads it again whenever `inputs` change. The last value stays until the next comes. While
 * the server is away, `error` says so and the loading is tried again. `load` may show values on the way.
 * @template T
 * @param {(signal: AbortSignal, show: (value: T) => void) => Promise<T>} load
 * @param {unknown[]} inputs
 * @param {number} delay The milliseconds for which the inputs must first stay the same.
 * @returns {Loaded<T>}
 */
export function useLoaded(load, inputs, delay = 0) {
  const [attempt, setAttempt] = useState(0);
  const [state, setState] = useState(/** @type {{value?: T, error?: unknown, inputs?: unknown[]}} */ ({}));
  useEffect(() => {
    const leaving = new AbortController();
    const { signal } = leaving;
    const show = (/** @type {T} */ value) => signal.aborted || setState({ value, inputs });
    (async () => {
      if (delay > 0) await pause(delay);
      while (!signal.aborted) {
        try {
          return show(await load(signal, show));
        } catch (error) {
          if (!signal.aborted) setState((last) => ({ ...last, error }));
          if (!isPassing(error)) return;
        }
        await pause();
      }
    })();
    return () => leaving.abort();
  }, [...inputs, attempt]);
  const isCurrent = inputs.every((input, index) => state.inputs?.[index] === input) && state.inputs !== undefined;
  return { value: state.value, error: state.error, isCurrent, reload: () => setAttempt((last) => last + 1) };
}

/**
 * Runs one action at a time, so that a double click does it once, and keeps what went wrong with the last.
 * @returns {Actions}
 */
export function useActions() {
  const isRunning = useRef(false);
  const [state, setState] = useState(/** @type {{busy?: string, error?: unknown}} */ ({}));
  /** @type {Actions["run"]} */
  const run = async (name, action) => {
    if (isRunning.current) return;
    isRunning.current = true;
    setState({ busy: name });
    try {
      await action();
      setState({});
    } catch (error) {
      setState({ error });
    }
    isRunning.current = false;
  };
  return { ...state, run };
}
