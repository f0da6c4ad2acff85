// The demo's strap: an invented heart. By default it is rested, and ten times faster than life.

import { TICK_MS } from "./beats.js";
import { ECG_HZ } from "./numbers.js";

const SPEED = 10;
const FRAME_SAMPLES = 130; // a second, so that each frame comes with one heart-rate packet
// The P, Q, R, S and T waves: ms from the R peak, width in ms, height in microvolts.
const WAVES = [[-170, 25, 110], [-28, 9, -130], [0, 11, 1150], [30, 10, -280], [250, 50, 270]];
const NOISE_UV = 20;
// Invented: what full drowsiness adds to the interval, and to its swings as a multiple of them.
const DROWSY_SLOWING_MS = 220;
const DROWSY_SWING = 1.5;

const noise = () => Math.random() - 0.5;
const swing = (timeMs, periodMs) => Math.sin((2 * Math.PI * timeMs) / periodMs);

export class SimulatedStrap {
  simulated = true;
  #timeMs = 0;
  #beatsMs = [0];
  #meanMs = 900 + 60 * noise();
  #timer;
  #script;

  /** `leadInS` seconds are sent at once on opening. `drowsiness(seconds)` is from 0 to 1. */
  constructor({ speed = SPEED, leadInS = 0, drowsiness = () => 0 } = {}) {
    this.#script = { speed, leadInS, drowsiness };
  }

  now() {
    return this.#timeMs;
  }

  async open(listener) {
    listener.connected(true);
    while (this.#timeMs < 1000 * this.#script.leadInS) this.#sendSecond(listener);
    this.#timer = setInterval(() => this.#sendSecond(listener), 1000 / this.#script.speed);
  }

  giveUpEcg() {}

  async close() {
    clearInterval(this.#timer);
  }

  #sendSecond(listener) {
    const startMs = this.#timeMs;
    this.#timeMs += 1000;
    const ticks = [];
    while (this.#beatsMs.at(-1) < this.#timeMs + 500) {
      const lastMs = this.#beatsMs.at(-1);
      // Breathing, the slower swing of blood pressure, and chance.
      const swingMs = 26 * swing(lastMs, 4100) + 32 * swing(lastMs, 10_700) + 45 * noise();
      const drowsiness = this.#script.drowsiness(lastMs / 1000);
      const intervalMs = this.#meanMs + swingMs + drowsiness * (DROWSY_SLOWING_MS + DROWSY_SWING * swingMs);
      this.#beatsMs = [...this.#beatsMs.slice(-3), lastMs + intervalMs];
      ticks.push(Math.round(intervalMs / TICK_MS));
    }
    const microvolts = Array.from({ length: FRAME_SAMPLES }, (_, index) =>
      this.#sample(startMs + index * (1000 / ECG_HZ)),
    );
    listener.heartRate({ bpm: Math.round(60_000 / this.#meanMs), contact: true, ticks });
    listener.ecg({ endNs: BigInt(this.#timeMs) * 1_000_000n, microvolts });
  }

  #sample(timeMs) {
    let microvolts = NOISE_UV * noise();
    for (const beatMs of this.#beatsMs) {
      for (const [offsetMs, widthMs, height] of WAVES) {
        microvolts += height * Math.exp(-0.5 * ((timeMs - beatMs - offsetMs) / widthMs) ** 2);
      }
    }
    return Math.round(microvolts);
  }
}
