// Sends a journal's chunks until the server has them. It counts a number once, so sending twice is harmless.

import { fetchJson } from "../tablet/server.js";

const CHUNKS_A_REQUEST = 60; // five minutes; the server takes no more than 100

/** The token is read afresh, since signing in again in another tab changes it. */
export function post(url, fields) {
  const token = document.cookie.match(/(?:^|; )csrftoken=([^;]*)/)?.[1] ?? "";
  return fetchJson(url, { fields, headers: { "X-CSRFToken": token } });
}

export class Uploader {
  answeredMs = Date.now();
  signedOut = false;
  #journal;
  #listener;
  #busy = false;

  /** `listener` has news(news), refused(message) and closed(). */
  constructor(journal, listener) {
    this.#journal = journal;
    this.#listener = listener;
  }

  async sync() {
    if (this.#busy) return;
    this.#busy = true;
    try {
      while (this.#journal.drive && (await this.#exchange()));
    } finally {
      this.#busy = false;
    }
  }

  /** Sends one request. Returns whether another is due at once. */
  async #exchange() {
    const journal = this.#journal;
    const chunks = journal.oldest(CHUNKS_A_REQUEST);
    const closing = journal.drive.ended && chunks.length === journal.waiting;
    const total = closing ? journal.drive.count : null;
    const { data, redirected } = await post(journal.drive.syncUrl, { chunks, total });
    // Somebody else's log-in is refused too, and that must not cost this driver their chunks.
    this.signedOut = Boolean(redirected || (data?.refusal && data.driver !== journal.driverId));
    if (data?.refusal && !this.signedOut) this.#listener.refused(data.refusal);
    if (!data?.news) return false;
    this.answeredMs = Date.now();
    journal.forget(chunks.map((chunk) => chunk.number));
    if (closing) this.#listener.closed();
    else this.#listener.news(data.news);
    return !closing && (journal.waiting > 0 || journal.drive.ended);
  }
}
