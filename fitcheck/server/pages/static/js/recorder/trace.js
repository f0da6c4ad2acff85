// The live line: the last seconds of ECG or pulse, or the last beat intervals.

const WIDTH = 600; // the viewBox in the template
const HEIGHT = 160;
const MARGIN = 12;
// `leastRange` keeps a flat signal from being magnified into a lively one.
const ECG = { points: 650, leastRange: 600 };
const INTERVALS = { points: 40, leastRange: 200 };
const PULSE = { points: 240, leastRange: 0.002 }; // as a share of the mean light, at about 30 points a second

export function mountTrace(line) {
  let kind = null;
  let values = [];

  function clear() {
    values = [];
    line.setAttribute("points", "");
  }

  function add({ microvolts, pulse, ticks }) {
    const given = microvolts ? ECG : pulse ? PULSE : INTERVALS;
    if (given !== kind) clear();
    kind = given;
    values = [...values, ...(microvolts ?? pulse ?? ticks)].slice(-kind.points);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const scale = (HEIGHT - 2 * MARGIN) / Math.max(high - low, kind.leastRange);
    const points = values.map((value, index) => {
      const x = (index * WIDTH) / (kind.points - 1);
      const y = HEIGHT / 2 - (value - (low + high) / 2) * scale;
      return `${x.toFixed(1)},${y.toFixed(1)}`;
    });
    line.setAttribute("points", points.join(" "));
  }

  return { add, clear };
}
