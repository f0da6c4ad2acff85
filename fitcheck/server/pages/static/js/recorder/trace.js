// The live line: the last seconds of ECG, or the last beat intervals.

const WIDTH = 600; // the viewBox in the template
const HEIGHT = 160;
const MARGIN = 12;
// `leastRange` keeps a flat signal from being magnified into a lively one.
const ECG = { points: 650, leastRange: 600 };
const INTERVALS = { points: 40, leastRange: 200 };

export function mountTrace(line) {
  let kind = null;
  let values = [];

  function clear() {
    values = [];
    line.setAttribute("points", "");
  }

  function add({ microvolts, ticks }) {
    const given = microvolts ? ECG : INTERVALS;
    if (given !== kind) clear();
    kind = given;
    values = [...values, ...(microvolts ?? ticks)].slice(-kind.points);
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
