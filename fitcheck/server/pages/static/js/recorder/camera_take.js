// One attempt at a recording from the camera: which frames to keep, and when it is done or has failed.

import { Finger } from "./finger.js";
import { RECORDING_MS } from "./numbers.js";

// With the finger in place, the exposure gets this long to adapt before it is locked...
const LOCK_AFTER_MS = 1500;
// ...and frames count from here on. The pause is long enough for the server to read it as a gap.
const SETTLED_AFTER_MS = 2500;
// The server reads a longer step between frames as a gap.
const GAP_MS = 250;
// A fault is named for at least this long, so that it can be read.
const HINT_MS = 1500;
// The rate outlasts a deep breath, so that it does not flicker.
const RATE_HELD_MS = 3000;
const STALLED_MS = 2000;
const GIVE_UP_MS = 30_000;
// The spectrum needs 80 s of the measured 120 s.
const MOST_LOST_MS = 40_000;
const DRAW_MS = 1000 / 30;
// The faults that a free exposure may mend.
const LIGHT_FAULTS = ["uncovered", "dark", "bright"];

/** Listens to a camera. `onSignal` is given what to draw. */
export class CameraTake {
  kind = "ppg";
  bpm = null;
  recordedMs = 0;
  #camera;
  #onSignal;
  #finger = new Finger();
  #kept = [];
  #problem = null;
  #locked = false;
  #mayLock = true;
  // On the frames' clock:
  #timeMs = -Infinity;
  #drawnMs = -Infinity;
  #fault = { name: null, timeMs: -Infinity };
  #soundSinceMs = null;
  // On the page's clock, which runs on when no frames come:
  #lastFrameAtMs = performance.now();
  #lastKeptAtMs = performance.now();
  #rateAtMs = null; // when the pulse was last steady

  constructor(camera, onSignal) {
    this.#camera = camera;
    this.#onSignal = onSignal;
  }

  frame(frame) {
    const { timeMs } = frame;
    if (!(timeMs > this.#timeMs)) return;
    this.#timeMs = timeMs;
    this.#lastFrameAtMs = performance.now();
    const { fault, pulse } = this.#finger.add(frame);
    this.#draw(pulse);
    if (fault) return this.#pause(fault);
    this.#soundSinceMs ??= timeMs;
    if (this.#soundMs >= LOCK_AFTER_MS && this.#mayLock) this.#lock(true);
    // Only the start waits for a steady pulse: an irregular heart must still reach the server.
    if (this.#soundMs >= SETTLED_AFTER_MS && this.#rateAtMs !== null) this.#keep(frame);
  }

  ended(problem) {
    this.#problem = problem;
  }

  /** Forget what was recorded so far. */
  restart() {
    this.#kept = [];
    this.recordedMs = 0;
  }

  /** Call often. Gives `done`, or the name of a `problem` that ends the take, or that of a `hint`. */
  review() {
    if (this.recordedMs >= RECORDING_MS) return { done: true };
    if (this.#problem) return { problem: this.#problem };
    // Each hint but the good ones is also the name of a problem.
    if (performance.now() - this.#lastKeptAtMs > GIVE_UP_MS) return { problem: this.#hint };
    if (this.#timeMs - this.#kept[0]?.timeMs - this.recordedMs > MOST_LOST_MS) return { problem: "patchy" };
    this.#readRate();
    return { hint: this.#hint };
  }

  file() {
    const startMs = this.#kept[0].timeMs;
    const lines = this.#kept.map(({ timeMs, red, green, blue }) =>
      [(timeMs - startMs).toFixed(1), ...[red, green, blue].map((mean) => mean.toFixed(3))].join(","),
    );
    return new File([["time_ms,red,green,blue", ...lines, ""].join("\n")], "camera-ppg.csv", { type: "text/csv" });
  }

  /** How long the finger has been without fault. */
  get #soundMs() {
    return this.#timeMs - (this.#soundSinceMs ?? Infinity);
  }

  get #hint() {
    const torch = this.#camera.hasTorch ? "" : "-no-torch";
    const { name, timeMs } = this.#fault;
    if (performance.now() - this.#lastFrameAtMs > STALLED_MS) return "stalled";
    if (this.#timeMs - timeMs < HINT_MS) return name === "dark" ? `dark${torch}` : name;
    return this.#kept.at(-1)?.timeMs === this.#timeMs ? `good${torch}` : "settling";
  }

  #readRate() {
    const bpm = this.#hint === "stalled" ? null : this.#finger.bpm;
    if (bpm) this.#rateAtMs = performance.now();
    if (bpm || performance.now() - this.#rateAtMs > RATE_HELD_MS) this.bpm = bpm;
  }

  #pause(fault) {
    if (LIGHT_FAULTS.includes(fault)) {
      // Some cameras jump to another exposure when locked. Those do better left free.
      if (this.#locked && fault !== "uncovered" && this.#soundMs < SETTLED_AFTER_MS) this.#mayLock = false;
      this.#lock(false);
    }
    this.#fault = { name: fault, timeMs: this.#timeMs };
    this.#soundSinceMs = null;
  }

  #lock(locked) {
    if (locked !== this.#locked) this.#camera.lock(locked);
    this.#locked = locked;
  }

  #keep(frame) {
    const stepMs = frame.timeMs - this.#kept.at(-1)?.timeMs;
    if (stepMs <= GAP_MS) this.recordedMs += stepMs;
    this.#kept.push(frame);
    this.#lastKeptAtMs = performance.now();
  }

  /** About 30 points a second, whatever the camera's rate. */
  #draw(pulse) {
    if (this.#timeMs - this.#drawnMs < DRAW_MS) return;
    this.#drawnMs = Math.max(this.#drawnMs + DRAW_MS, this.#timeMs - DRAW_MS);
    this.#onSignal({ pulse: [pulse] });
  }
}
