// Frames of ECG or PPG to a file of samples. The sensor's own clock gives the rate, and shows lost frames.

import { median } from "./numbers.js";

// A step between frames this close to nominal has no frame missing in it.
const RATE_TOLERANCE = 0.05;
// A sensor's clock restarts when it sleeps. It is believed while it agrees this well with ours.
const CLOCK_SLACK_MS = 5000;
// The median of this many frames is not moved by an odd stamp.
const FRAMES_TO_JUDGE = 5;

const periodOf = (frame) => frame.stepMs / frame.values.length;

export class SampleLog {
  #column;
  #nominalPeriodMs;
  #frames = []; // { stepMs, values }
  #last = null;
  #samples = 0;

  constructor(column, nominalHz) {
    this.#column = column;
    this.#nominalPeriodMs = 1000 / nominalHz;
  }

  get recordedMs() {
    return this.#samples * this.#periodMs();
  }

  /** Lost frames can only make a sensor seem slower, so one that seems faster is another kind of sensor. */
  get runsFast() {
    const periodsMs = this.#frames.slice(1).map(periodOf);
    return periodsMs.length >= FRAMES_TO_JUDGE && median(periodsMs) < (1 - RATE_TOLERANCE) * this.#nominalPeriodMs;
  }

  /** `atMs` is our time of arrival, and `endNs` the sensor's time of the last value. */
  add(atMs, endNs, values) {
    let stepMs = 0;
    if (this.#last) {
      if (endNs === this.#last.endNs) return;
      const waitedMs = atMs - this.#last.atMs;
      stepMs = Number(endNs - this.#last.endNs) / 1e6;
      if (stepMs < 0 || stepMs > waitedMs + CLOCK_SLACK_MS) {
        stepMs = Math.max(waitedMs, 2 * values.length * this.#nominalPeriodMs);
      }
    }
    this.#last = { atMs, endNs };
    this.#frames.push({ stepMs, values });
    this.#samples += values.length;
  }

  /** A gap is a jump in the times. */
  lines() {
    const periodMs = this.#periodMs();
    const lines = [`time_s,${this.#column}`];
    let slot = 0;
    for (const frame of this.#frames) {
      if (!this.#follows(frame)) slot += Math.max(Math.round(frame.stepMs / periodMs) - frame.values.length, 0);
      for (const value of frame.values) {
        lines.push(`${((slot * periodMs) / 1000).toFixed(5)},${value}`);
        slot += 1;
      }
    }
    return lines;
  }

  #periodMs() {
    return median(this.#frames.filter((frame) => this.#follows(frame)).map(periodOf)) ?? this.#nominalPeriodMs;
  }

  #follows(frame) {
    return Math.abs(periodOf(frame) / this.#nominalPeriodMs - 1) < RATE_TOLERANCE;
  }
}
