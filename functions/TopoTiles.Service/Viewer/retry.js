// Tries a call again while its fault may pass.
import { HttpError } from './api.js';

const mostTries = 7;

/** In milliseconds. Each pause is twice the one before, so the tries span half a minute. */
const firstPause = 500;

/** @param {number} milliseconds */
export function sleep(milliseconds) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/** @param {unknown} error */
export function mayPass(error) {
  return !(error instanceof HttpError) || error.status === 408 || error.status === 429 || error.status >= 500;
}

/**
 * @template T
 * @param {() => Promise<T>} call It must be safe to repeat.
 * @param {(error: unknown, tries: number) => boolean} [isWorthRetrying]
 * @returns {Promise<T>}
 */
export async function retry(call, isWorthRetrying = mayPass) {
  for (let tries = 1; ; tries++) {
    try {
      return await call();
    } catch (error) {
      if (tries === mostTries || !isWorthRetrying(error, tries)) throw error;
    }
    await sleep(firstPause * 2 ** (tries - 1));
  }
}
