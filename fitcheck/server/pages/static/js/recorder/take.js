// One attempt at a recording: what to keep of what the strap sends, and when it is done or has failed.

import { BeatLog } from "./beats.js";
import { ECG_HZ, GIVE_UP_MS, MOST_LOST_MS, RECORDING_MS } from "./numbers.js";
import { SampleLog } from "./samples.js";

// An H10's ECG swings for about 3 s after it starts, and a strap's first intervals can be 4 s old.
const SETTLING_MS = 4000;
// Several frames or beats overdue.
const QUIET_MS = 4000;
// A sensor that has sent a heart rate this often without one interval never will.
const PACKETS_WITHOUT_INTERVALS = 10;
// The server refuses a file that begins so, except in the demo fleet.
const SIMULATED_MARK = "# Simulated recording";

const newEcgLog = () => new SampleLog("ecg_uv", ECG_HZ);

/** Listens to a strap. `onSignal` is given what to draw. */
export class Take {
  hasEcg = false;
  bpm = null;
  #strap;
  #onSignal;
  #beats = new BeatLog();
  #ecg = newEcgLog();
  #linked = false;
  #ecgFailed = false;
  #contact = null;
  #settledAtMs = Infinity;
  #startedAtMs = null;
  #lastBeatMs = null;
  #lastFrameMs = null;
  #sendsIntervals = false;
  #barePackets = 0;

  constructor(strap, onSignal) {
    this.#strap = strap;
    this.#onSignal = onSignal;
  }

  connected(hasEcg) {
    const now = this.#strap.now();
    // Once ECG has a hole of unknown length, the intervals kept beside it are the better record.
    this.#ecgFailed ||= !hasEcg;
    this.hasEcg = !this.#ecgFailed;
    if (hasEcg && this.#ecgFailed) this.#strap.giveUpEcg();
    this.#linked = true;
    this.#settledAtMs = now + SETTLING_MS;
    this.#lastFrameMs = now;
    this.#lastBeatMs ??= now;
  }

  dropped() {
    this.#linked = false;
    this.#settledAtMs = Infinity;
    this.bpm = null;
    this.#beats.markBreak();
  }

  heartRate({ bpm, contact, ticks }) {
    const now = this.#strap.now();
    this.#contact = contact;
    this.bpm = contact === false ? null : bpm || null;
    if (contact === false) return this.#beats.markBreak();
    if (ticks.length) {
      this.#sendsIntervals = true;
      this.#lastBeatMs = now;
      if (!this.hasEcg) this.#onSignal({ ticks });
    } else if (bpm) {
      this.#barePackets += 1;
    }
    if (now < this.#settledAtMs) return;
    if (ticks.length) this.#startedAtMs ??= now;
    this.#beats.add(now, ticks);
  }

  ecg(frame) {
    const now = this.#strap.now();
    this.#lastFrameMs = now;
    if (!this.hasEcg || now < this.#settledAtMs) return;
    this.#onSignal({ microvolts: frame.microvolts });
    // An H10 streams noise when it is off the skin, and says so only by finding no beats.
    if (this.#hasPulse(now)) this.#ecg.add(now, frame.endNs, frame.microvolts);
  }

  get kind() {
    return this.hasEcg ? "ecg" : "rr";
  }

  /** Forget what was recorded so far. */
  restart() {
    this.#beats = new BeatLog();
    this.#ecg = newEcgLog();
    this.#startedAtMs = null;
  }

  get recordedMs() {
    return this.#log.recordedMs;
  }

  /** Call often. Gives `done`, or the name of a `problem` that ends the take, or that of a `hint`. */
  review() {
    const now = this.#strap.now();
    const onlyBeatsArrive = this.#lastBeatMs - this.#lastFrameMs > QUIET_MS;
    if (this.hasEcg && this.#linked && onlyBeatsArrive) {
      this.hasEcg = false;
      this.#ecgFailed = true;
      this.#strap.giveUpEcg();
    }
    if (this.recordedMs >= RECORDING_MS) return { done: true };
    if (!this.hasEcg && !this.#sendsIntervals && this.#barePackets >= PACKETS_WITHOUT_INTERVALS) {
      return { problem: "no-intervals" };
    }
    if (now - this.#lastBeatMs > GIVE_UP_MS) return { problem: this.#linked ? "no-heartbeat" : "link-lost" };
    if (now - (this.#startedAtMs ?? now) - this.recordedMs > MOST_LOST_MS) return { problem: "patchy" };
    if (!this.#linked) return { hint: "reconnecting" };
    if (!this.#hasPulse(now)) return { hint: "contact" };
    return { hint: now < this.#settledAtMs ? "settling" : "good" };
  }

  file() {
    const lines = this.#log.lines();
    if (this.#strap.simulated) lines.unshift(SIMULATED_MARK);
    const name = `${this.#strap.simulated ? "simulated" : "strap"}-${this.hasEcg ? "ecg" : "rr"}.csv`;
    return new File([lines.join("\n"), "\n"], name, { type: "text/csv" });
  }

  get #log() {
    return this.hasEcg ? this.#ecg : this.#beats;
  }

  #hasPulse(now) {
    return this.#contact !== false && now - this.#lastBeatMs <= QUIET_MS;
  }
}
