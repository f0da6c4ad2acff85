// One drive's state and its unsent chunks, kept on the phone.
// In localStorage, since only a synchronous write is sure to finish while the page is going away.

export class Journal {
  driverId;
  #key;
  #chunks = new Map(); // by number; the only copy if the storage is full
  /** { syncUrl, pageUrl, startedMs, activeMs, strapId, simulated, count, alertedFor, alertedMs, ended }, or null. */
  drive;

  /** Each driver has their own, since a phone may stay with the vehicle. */
  constructor(driverId) {
    this.driverId = driverId;
    this.#key = `drive:${driverId}`;
    this.drive = JSON.parse(localStorage.getItem(this.#key));
    for (const key of Object.keys(localStorage).filter((each) => each.startsWith(`${this.#key}:`))) {
      const chunk = JSON.parse(localStorage.getItem(key));
      this.#chunks.set(chunk.number, chunk);
    }
  }

  get elapsedS() {
    return (Date.now() - this.drive.startedMs) / 1000;
  }

  get waiting() {
    return this.#chunks.size;
  }

  note(changes) {
    this.drive = { ...this.drive, ...changes };
    write(this.#key, this.drive);
  }

  /** The count is written first: a number may be skipped, but never used twice. */
  add(content) {
    const chunk = { number: this.drive.count, ...content };
    this.note({ count: chunk.number + 1, activeMs: Date.now() });
    this.#chunks.set(chunk.number, chunk);
    write(`${this.#key}:${chunk.number}`, chunk);
  }

  oldest(most) {
    return [...this.#chunks.values()].sort((one, other) => one.number - other.number).slice(0, most);
  }

  forget(numbers) {
    for (const number of numbers) {
      this.#chunks.delete(number);
      localStorage.removeItem(`${this.#key}:${number}`);
    }
  }

  clear() {
    this.forget([...this.#chunks.keys()]);
    this.drive = null;
    localStorage.removeItem(this.#key);
  }
}

function write(key, value) {
  try {
    localStorage.setItem(key, JSON.stringify(value));
  } catch {
    // Full. The drive goes on from memory.
  }
}
