// The pulse in a stream of light readings, for the screen only. The server measures the file afresh.

const LOW_HZ = 0.6; // below this are breathing and drift
const HIGH_HZ = 4; // above this is mostly noise
const LONGEST_STEP_MS = 500; // after a longer gap the filters start again
const WINDOW_MS = 6000; // four beats at the slowest rate
const LEAST_MS = 4000;
const GRID_MS = 20;
const SHORTEST_BEAT_MS = 300; // 200 a minute
const LONGEST_BEAT_MS = 1600; // 38 a minute
const LEAST_CORRELATION = 0.5;
const NEARLY = 0.75; // two beats repeat as well as one, so the first peak this near the best is taken
const LEAST_SWING = 1e-5; // of the mean light; less is rounding

/** How far a first-order low-pass filter moves towards its input in one step. */
const share = (hz, stepMs) => 1 - Math.exp((-2 * Math.PI * hz * stepMs) / 1000);

/** Straight lines between the samples, read every GRID_MS. */
function resample(samples) {
  const values = [];
  let next = 1;
  for (let timeMs = samples[0].timeMs; timeMs < samples.at(-1).timeMs; timeMs += GRID_MS) {
    while (samples[next].timeMs < timeMs) next += 1;
    const [before, after] = [samples[next - 1], samples[next]];
    const part = (timeMs - before.timeMs) / (after.timeMs - before.timeMs);
    values.push(before.value + part * (after.value - before.value));
  }
  return values;
}

function correlation(values, lag) {
  let [product, early, late] = [0, 0, 0];
  for (let index = lag; index < values.length; index += 1) {
    product += values[index] * values[index - lag];
    early += values[index - lag] ** 2;
    late += values[index] ** 2;
  }
  return product / Math.sqrt(early * late);
}

/** The time after which the wave repeats, or null if it does not. */
function periodMs(values) {
  if (Math.max(...values) - Math.min(...values) < LEAST_SWING) return null;
  const curve = Array.from({ length: LONGEST_BEAT_MS / GRID_MS + 2 }, (_, lag) => correlation(values, lag));
  const isPeak = (lag) => curve[lag] > curve[lag - 1] && curve[lag] >= curve[lag + 1];
  const peaks = [...curve.keys()].filter((lag) => lag * GRID_MS >= SHORTEST_BEAT_MS && isPeak(lag));
  const best = Math.max(...peaks.map((lag) => curve[lag]));
  if (best < LEAST_CORRELATION) return null;
  const lag = peaks.find((peak) => curve[peak] >= NEARLY * best);
  const [before, top, after] = curve.slice(lag - 1, lag + 2);
  return (lag + (before - after) / (2 * (before - 2 * top + after))) * GRID_MS; // the top of a parabola
}

/** Takes 25 to 60 samples a second, at even or uneven times. */
export class PulseMeter {
  #last = null; // the time and the filters' state
  #samples = [];

  /** Gives the band-passed value as a share of the mean light, the same way up as `value`. */
  add(timeMs, value) {
    const stepMs = timeMs - this.#last?.timeMs;
    if (stepMs <= 0) return this.#samples.at(-1).value;
    if (!(stepMs <= LONGEST_STEP_MS)) {
      this.#last = { timeMs, mean: value, drift: 0, rough: 0, smooth: 0 };
      this.#samples = [{ timeMs, value: 0 }];
      return 0;
    }
    const state = this.#last;
    const [slow, fast] = [share(LOW_HZ, stepMs), share(HIGH_HZ, stepMs)];
    state.timeMs = timeMs;
    state.mean += slow * (value - state.mean);
    state.drift += slow * (value - state.mean - state.drift);
    state.rough += fast * (value - state.mean - state.drift - state.rough);
    state.smooth += fast * (state.rough - state.smooth);
    const pulse = state.mean ? state.smooth / Math.abs(state.mean) : 0;
    this.#samples.push({ timeMs, value: pulse });
    while (timeMs - this.#samples[0].timeMs > WINDOW_MS) this.#samples.shift();
    return pulse;
  }

  /** Beats a minute over the last seconds, or null while there is no steady pulse. */
  get bpm() {
    const samples = this.#samples;
    if (!samples.length || samples.at(-1).timeMs - samples[0].timeMs < LEAST_MS) return null;
    const period = periodMs(resample(samples));
    return period && Math.round(60_000 / period);
  }
}
