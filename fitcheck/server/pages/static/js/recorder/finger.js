// What is wrong with the finger on the camera, judged from the frames' mean colours (0 to 255).

import { median } from "./numbers.js";
import { PulseMeter } from "./pulse.js";

const DARK = 25; // below this a pulse of 1 % is a quarter of one step
const SATURATED = 254;
const USABLE_GREEN = [8, 160]; // where red is saturated, green in this range still carries the pulse
const LEAST_REDNESS = 1.5; // red over the other colours: light that has crossed a finger has 3 or more
const JOLT_MS = 300;
const JOLT = 0.15; // of the light, within JOLT_MS: more than a pulse changes it
const RECENT_MS = 3000; // two beats at the slowest rate
const JUDGED_AFTER_MS = 1600; // one beat
const LEAST_SWING = 0.0005; // of the light: less, and the blood has been pressed out or the hand is cold
const SLOWEST_STEP_MS = 50; // the server needs 20 frames a second

const range = (values) => Math.max(...values) - Math.min(...values);

function lightFault({ red, green, blue }) {
  if (Math.max(red, green, blue) < DARK) return "dark";
  if (red >= SATURATED && (green < USABLE_GREEN[0] || green > USABLE_GREEN[1])) return "bright";
  return red < LEAST_REDNESS * Math.max(green, blue) ? "uncovered" : null;
}

export class Finger {
  #meter = new PulseMeter();
  #recent = [];

  /** Gives the name of a `fault` or null, and the `pulse` to draw, which rises as blood arrives. */
  add(frame) {
    const { timeMs } = frame;
    const light = frame.red + frame.green; // one of the two may be saturated, or black
    const fault = lightFault(frame) ?? (this.#jolted(timeMs, light) ? "moving" : null);
    if (fault) {
      this.#meter = new PulseMeter();
      this.#recent = [];
      return { fault, pulse: 0 };
    }
    const pulse = -this.#meter.add(timeMs, light);
    this.#recent.push({ timeMs, light, pulse });
    while (timeMs - this.#recent[0].timeMs > RECENT_MS) this.#recent.shift();
    const seenEnough = timeMs - this.#recent[0].timeMs >= JUDGED_AFTER_MS;
    return { fault: seenEnough ? this.#lastingFault() : null, pulse };
  }

  get bpm() {
    return this.#meter.bpm;
  }

  #jolted(timeMs, light) {
    return this.#recent.some((old) => timeMs - old.timeMs <= JOLT_MS && Math.abs(light - old.light) > JOLT * light);
  }

  #lastingFault() {
    const stepsMs = this.#recent.slice(1).map(({ timeMs }, index) => timeMs - this.#recent[index].timeMs);
    if (median(stepsMs) > SLOWEST_STEP_MS) return "slow";
    return range(this.#recent.map(({ pulse }) => pulse)) < LEAST_SWING ? "pressing" : null;
  }
}
