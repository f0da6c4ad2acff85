// ECG frames to a file of samples. The strap's own clock gives the rate, and shows lost frames.

import { median } from "./numbers.js";

export const NOMINAL_PERIOD_MS = 1000 / 130; // real straps run at 128 to 131 Hz
// A step between frames this close to nominal has no frame missing in it.
const RATE_TOLERANCE = 0.05;
// The strap's clock restarts when it sleeps. It is believed while it agrees this well with ours.
const CLOCK_SLACK_MS = 5000;

export class EcgLog {
  #frames = []; // { stepMs, microvolts }
  #last = null;
  #samples = 0;

  get recordedMs() {
    return this.#samples * this.#periodMs();
  }

  add(atMs, { endNs, microvolts }) {
    let stepMs = 0;
    if (this.#last) {
      if (endNs === this.#last.endNs) return;
      const waitedMs = atMs - this.#last.atMs;
      stepMs = Number(endNs - this.#last.endNs) / 1e6;
      if (stepMs < 0 || stepMs > waitedMs + CLOCK_SLACK_MS) {
        stepMs = Math.max(waitedMs, 2 * microvolts.length * NOMINAL_PERIOD_MS);
      }
    }
    this.#last = { atMs, endNs };
    this.#frames.push({ stepMs, microvolts });
    this.#samples += microvolts.length;
  }

  /** A gap is a jump in the times. */
  lines() {
    const periodMs = this.#periodMs();
    const lines = ["time_s,ecg_uv"];
    let slot = 0;
    for (const frame of this.#frames) {
      if (!follows(frame)) slot += Math.max(Math.round(frame.stepMs / periodMs) - frame.microvolts.length, 0);
      for (const sample of frame.microvolts) {
        lines.push(`${((slot * periodMs) / 1000).toFixed(5)},${sample}`);
        slot += 1;
      }
    }
    return lines;
  }

  #periodMs() {
    return median(this.#frames.filter(follows).map(periodOf)) ?? NOMINAL_PERIOD_MS;
  }
}

const periodOf = (frame) => frame.stepMs / frame.microvolts.length;

const follows = (frame) => Math.abs(periodOf(frame) / NOMINAL_PERIOD_MS - 1) < RATE_TOLERANCE;
