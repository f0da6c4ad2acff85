// Listens to a strap, and gathers its intervals into unbroken runs.

import { measuredTickMs, TICK_MS } from "../recorder/beats.js";
import { sum } from "../recorder/numbers.js";

// Straps report about once a second. A longer silence has lost beats in it.
const MOST_SILENCE_MS = 3000;
// Long enough for measuredTickMs to tell a sensor that sends milliseconds.
const UNIT_STRETCH_MS = 90_000;
// Well under what the server takes in one chunk.
const MOST_INTERVALS = 500;

export class Chunker {
  lastBeatMs = null;
  #runs = []; // { ticks, endMs, afterGap }
  #broken = true;
  #lastPacketMs = null;
  #tickMs = null;
  #stretch = []; // { atMs, totalTicks }, until the unit is known

  connected() {}

  ecg() {}

  dropped() {
    this.#broken = true;
  }

  heartRate({ contact, ticks }) {
    const now = Date.now();
    if (Math.abs(now - this.#lastPacketMs) > MOST_SILENCE_MS) this.dropped();
    this.#lastPacketMs = now;
    if (contact === false || ticks.includes(0)) return this.dropped();
    if (!ticks.length) return;
    this.#learnUnit(now, ticks);
    if (this.#broken || !this.#runs.length) this.#runs.push({ ticks: [], afterGap: this.#broken });
    this.#runs.at(-1).ticks.push(...ticks);
    this.#runs.at(-1).endMs = this.lastBeatMs = now;
    this.#broken = false;
  }

  /** What has come since the last call, as the server's chunks without their numbers. */
  cut(startedMs) {
    const chunks = [];
    for (const { ticks, endMs, afterGap } of this.#runs.splice(0)) {
      const rrMs = ticks.map((each) => Math.round(10 * each * (this.#tickMs ?? TICK_MS)) / 10);
      for (let first = 0; first < rrMs.length; first += MOST_INTERVALS) {
        chunks.push({
          rr_ms: rrMs.slice(first, first + MOST_INTERVALS),
          start_s: Math.max(Math.round(endMs - startedMs - sum(rrMs.slice(first))) / 1000, 0),
          after_gap: afterGap && first === 0,
        });
      }
    }
    return chunks;
  }

  #learnUnit(atMs, ticks) {
    if (this.#tickMs) return;
    if (this.#broken) this.#stretch = [];
    this.#stretch.push({ atMs, totalTicks: (this.#stretch.at(-1)?.totalTicks ?? 0) + sum(ticks) });
    if (atMs - this.#stretch[0].atMs >= UNIT_STRETCH_MS) this.#tickMs = measuredTickMs([this.#stretch]);
  }
}
