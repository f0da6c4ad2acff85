// One attempt at a recording from an arm band: what to keep, and when it is done or has failed.

import { ARMBAND_HZ } from "./armband.js";
import { GIVE_UP_MS, mean, MOST_LOST_MS, RECORDING_MS } from "./numbers.js";
import { PulseMeter } from "./pulse.js";
import { SampleLog } from "./samples.js";

// The meter needs 4 s of signal, so until about then having no pulse says nothing about the band's fit.
const SETTLING_MS = 8000;
// The meter loses an uneven pulse for some seconds at a time. That is kept, for the server to judge.
const PULSE_LASTS_MS = 12_000;
// Several frames overdue.
const QUIET_MS = 4000;
// In steady light the ambient channel's own noise stays within this many counts: four SDs in real recordings.
const AMBIENT_NOISE = 120;
const AMBIENT_SHARE = 0.1; // of each smaller change, which averages over a fifth of a second
// The band's own noise can seem to repeat. Filtered, it swings by tens of counts, and a pulse by hundreds.
const LEAST_SWING = 100;
const PERIOD_MS = 1000 / ARMBAND_HZ;

const newLog = () => new SampleLog("ppg", ARMBAND_HZ);

/** Listens to an arm band. `onSignal` is given what to draw. */
export class ArmbandTake {
  kind = "ppg";
  bpm = null;
  #link;
  #onSignal;
  #log = newLog();
  #meter = new PulseMeter();
  #ambient = null;
  #samples = 0;
  #linkedAtMs = null; // null while the link is down
  #openedAtMs = null;
  #startedAtMs = null;
  #lastFrameMs = -Infinity;
  #lastPulseMs = -Infinity;

  constructor(link, onSignal) {
    this.#link = link;
    this.#onSignal = onSignal;
  }

  connected() {
    this.#linkedAtMs = this.#link.now();
    this.#openedAtMs ??= this.#linkedAtMs;
    this.#meter = new PulseMeter(); // the band's clock may have restarted
  }

  dropped() {
    this.#linkedAtMs = this.bpm = null;
  }

  ppg({ endNs, samples }) {
    const now = this.#link.now();
    this.#lastFrameMs = now;
    const light = samples.map((sample) => this.#withoutAmbient(sample));
    const firstMs = Number(endNs / 1000n) / 1000 - (light.length - 1) * PERIOD_MS;
    // Blood absorbs the light, so the pulse is the light upside down. The trace wants every second sample.
    const pulse = light.map((value, index) => -this.#meter.add(firstMs + index * PERIOD_MS, value));
    this.#onSignal({ pulse: pulse.filter(() => this.#samples++ % 2) });
    const swing = (Math.max(...pulse) - Math.min(...pulse)) * Math.abs(mean(light));
    const bpm = swing >= LEAST_SWING ? this.#meter.bpm : null;
    if (bpm) this.#lastPulseMs = now;
    if (!this.#hasPulse(now)) return;
    this.bpm = bpm ?? this.bpm;
    this.#startedAtMs ??= now;
    const upright = light.map((value) => -Math.round(value));
    this.#log.add(now, endNs, upright);
  }

  /** Forget what was recorded so far. */
  restart() {
    this.#log = newLog();
    this.#startedAtMs = null;
  }

  get recordedMs() {
    return this.#log.recordedMs;
  }

  /** Call often. Gives `done`, or the name of a `problem` that ends the take, or that of a `hint`. */
  review() {
    const now = this.#link.now();
    if (this.#log.runsFast) return { problem: "not-verity" };
    if (this.recordedMs >= RECORDING_MS) return { done: true };
    const linked = this.#linkedAtMs !== null;
    const silent = now - this.#lastFrameMs > QUIET_MS;
    if (now - Math.max(this.#lastPulseMs, this.#openedAtMs) > GIVE_UP_MS) {
      return { problem: !linked ? "link-lost" : silent ? "refused" : "no-pulse" };
    }
    if (now - (this.#startedAtMs ?? now) - this.recordedMs > MOST_LOST_MS) return { problem: "patchy" };
    if (!linked) return { hint: "reconnecting" };
    if (this.#hasPulse(now) && !silent) return { hint: "good" };
    this.bpm = null;
    return { hint: now - this.#linkedAtMs < SETTLING_MS ? "settling" : "contact" };
  }

  file() {
    return new File([this.#log.lines().join("\n"), "\n"], "armband-ppg.csv", { type: "text/csv" });
  }

  #hasPulse(now) {
    return now - this.#lastPulseMs <= PULSE_LASTS_MS;
  }

  // A real change of light is followed at once. Lesser ones are averaged, or they would add their noise to the pulse.
  #withoutAmbient(sample) {
    const reading = sample.at(-1);
    this.#ambient ??= reading;
    const change = reading - this.#ambient;
    this.#ambient += Math.abs(change) > AMBIENT_NOISE ? change : AMBIENT_SHARE * change;
    return mean(sample.slice(0, -1)) - this.#ambient;
  }
}
