// Gets a file to the server: through it if the file is small, and otherwise straight to the map's blob.
import { askToUpload, getStatus, HttpError, putMap } from './api.js';
import { BlobWriter } from './blob-writer.js';
import { messageOf } from './page.js';
import { mayPass, retry, sleep } from './retry.js';

/**
 * @typedef {object} Transfer
 * @property {string} id
 * @property {Blob} file
 * @property {URLSearchParams} options
 * @property {(bytes: number) => void} onSent
 * @property {() => void} onStored The blob is whole, and the server has yet to hear of it.
 */

/** The most that a deployed app takes in a request. Its host may refuse more without a 413. */
const largestRequest = 4 * 2 ** 20;

/** In milliseconds. Longer than the server's recovery takes to find a blob whose event was lost. */
const timeToNotice = 7 * 60_000;
const pauseToNotice = 1000;

/**
 * Ends when the map's status is about this upload, or a later one.
 * @param {Transfer} transfer
 */
export async function upload(transfer) {
  if (transfer.file.size > largestRequest) return sendToBlob(transfer);
  try {
    await retry(() => sendToServer(transfer));
  } catch (error) {
    if (!hasStatus(error, 413)) throw error;
    await sendToBlob(transfer);
  }
}

/** @param {Transfer} transfer */
function sendToServer({ id, file, options, onSent }) {
  return putMap(id, file, options, onSent);
}

/** @param {Transfer} transfer */
async function sendToBlob(transfer) {
  const { id, file, options, onSent, onStored } = transfer;
  const askForGrant = () => askToUpload(id, options);
  const grant = await retry(askForGrant);

  let blob;
  try {
    blob = await new BlobWriter(grant, askForGrant).write(file, onSent);
  } catch (error) {
    // A server whose storage is out of this page's reach may take the file itself.
    const failure = new Error(
      `Could not write to ${new URL(grant.url).host}. ${messageOf(error)} ` +
        "Check the storage account's CORS rule, or use `topotiles upload`.",
    );
    return sendToServer(transfer).catch(() => Promise.reject(failure));
  }
  onStored();
  await awaitNotice(id, blob);
}

/**
 * @param {string} id
 * @param {{ eTag: string | undefined, time: number }} blob
 */
async function awaitNotice(id, blob) {
  for (const end = Date.now() + timeToNotice; Date.now() < end; await sleep(pauseToNotice)) {
    try {
      const status = await getStatus(id);
      if (status.upload === blob.eTag || Date.parse(status.uploaded) > blob.time) return;
    } catch (error) {
      if (!hasStatus(error, 404) && !mayPass(error)) throw error;
    }
  }
  throw new Error("The file is stored, but the server has not noticed it. Check the app's Event Grid subscription.");
}

/**
 * @param {unknown} error
 * @param {number} status
 */
function hasStatus(error, status) {
  return error instanceof HttpError && error.status === status;
}
