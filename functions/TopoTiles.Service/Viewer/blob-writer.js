// Writes a file to its blob in blocks, so that a fault costs one block and not the whole file.
import { HttpError, put } from './api.js';
import { mayPass, retry } from './retry.js';

/** @import { Grant } from './api.js' */

const blockSize = 8 * 2 ** 20;

/** A blob's block ids must have one length. This is the storage SDK's, which may have left blocks there. */
const idLength = 48;

/** A browser cannot tell a lost connection from a missing CORS rule, so the first block gives up sooner. */
const triesToReach = 3;

export class BlobWriter {
  #askForGrant;
  #grant;
  #hasAnswered = false;

  /**
   * @param {Grant} grant
   * @param {() => Promise<Grant>} askForGrant For when the grant has expired.
   */
  constructor(grant, askForGrant) {
    this.#grant = grant;
    this.#askForGrant = askForGrant;
  }

  /**
   * Returns the blob's ETag and time. Until the last call, the blob is as it was.
   * @param {Blob} file
   * @param {(bytes: number) => void} onSent
   */
  async write(file, onSent) {
    const prefix = crypto.getRandomValues(new Uint32Array(2)).join('-');
    let list = '';
    for (let start = 0; start < file.size; start += blockSize) {
      const id = btoa(`${prefix}-${start}`.padStart(idLength, '0'));
      const block = file.slice(start, start + blockSize);
      await this.#put(`comp=block&blockid=${encodeURIComponent(id)}`, {}, block, (bytes) => onSent(start + bytes));
      list += `<Latest>${id}</Latest>`;
    }

    const metadata = Object.entries(this.#grant.headers).filter(([name]) => name.startsWith('x-ms-meta-'));
    const body = `<?xml version="1.0" encoding="utf-8"?><BlockList>${list}</BlockList>`;
    const answer = await this.#put('comp=blocklist', Object.fromEntries(metadata), body);
    return {
      eTag: answer.getResponseHeader('ETag')?.replaceAll('"', ''),
      time: Date.parse(answer.getResponseHeader('Last-Modified') ?? ''),
    };
  }

  /**
   * @param {string} query
   * @param {Record<string, string>} headers
   * @param {Blob | string} body
   * @param {(bytes: number) => void} [onSent]
   */
  #put(query, headers, body, onSent) {
    const tryOnce = async () => {
      try {
        const answer = await put(`${this.#grant.url}&${query}`, headers, body, onSent);
        this.#hasAnswered = true;
        return answer;
      } catch (error) {
        this.#hasAnswered ||= error instanceof HttpError;
        if (isRefusal(error) || this.#hasExpired()) this.#grant = await this.#askForGrant();
        throw error;
      }
    };
    return retry(tryOnce, (error, tries) => {
      return this.#hasAnswered ? mayPass(error) || isRefusal(error) : tries < triesToReach;
    });
  }

  /** Storage's refusal may come with no CORS headers, and then looks like no answer. */
  #hasExpired() {
    return Date.parse(this.#grant.expires) < Date.now();
  }
}

/** @param {unknown} error */
function isRefusal(error) {
  return error instanceof HttpError && error.status === 403;
}
