// Heart-rate packets to a file of intervals. A packet has no time or counter, so only its arrival shows loss.

import { mean, median, sum } from "./numbers.js";

export const TICK_MS = 1000 / 1024; // the unit in the Bluetooth SIG's definition

// A packet this many usual steps after the last means that one between them is missing...
const MISSED_STEPS = 1.5;
// ... unless one of the next few is back on time, when it was only held up.
const CATCH_UP_PACKETS = 4;
// Beats wait up to a second for the next packet. Falling further behind than this means lost beats.
const MOST_LAG_MS = 1500;
// That wait blurs the clock by a second, so a difference of 2.4 % needs a stretch this long to show.
const UNIT_STRETCH_MS = 60_000;
// A little past half way from 1/1024 s to 1 ms: in doubt, the standard holds.
const MILLISECOND_FROM = 0.99;
// The shortest gap written: about one fast heartbeat.
const SHORTEST_GAP_MS = 300;

export class BeatLog {
  #packets = []; // { atMs, ticks, afterBreak, totalTicks }
  #broken = false;
  #totalTicks = 0;

  get recordedMs() {
    return this.#totalTicks * TICK_MS;
  }

  /** Packets without intervals count too: they show that the link was up. */
  add(atMs, ticks) {
    if (ticks.includes(0)) return this.markBreak();
    this.#totalTicks += sum(ticks);
    this.#packets.push({ atMs, ticks, afterBreak: this.#broken, totalTicks: this.#totalTicks });
    this.#broken = false;
  }

  markBreak() {
    this.#broken = true;
  }

  /** A row without an interval marks a gap, and the times after it say about how long it was. */
  lines() {
    const stretches = unbrokenStretches(this.#packets);
    const tickMs = measuredTickMs(stretches);
    const lines = ["time_s,rr_ms"];
    let timeMs = 0;
    let lastLagMs = null;
    for (const stretch of stretches) {
      const lagMs = Math.min(...stretch.map((packet) => packet.atMs - packet.totalTicks * tickMs));
      if (lastLagMs !== null) {
        timeMs += Math.max(lagMs - lastLagMs, SHORTEST_GAP_MS);
        lines.push(`${(timeMs / 1000).toFixed(3)},`);
      }
      lastLagMs = lagMs;
      for (const ticks of stretch.flatMap((packet) => packet.ticks)) {
        timeMs += ticks * tickMs;
        lines.push(`${(timeMs / 1000).toFixed(3)},${(ticks * tickMs).toFixed(3)}`);
      }
    }
    return lines;
  }
}

/** The packets that hold intervals, split wherever a beat may be missing. */
function unbrokenStretches(packets) {
  const stepMs = median(packets.slice(1).map((packet, index) => packet.atMs - packets[index].atMs));
  const lagMs = (packet) => packet.atMs - packet.totalTicks * TICK_MS;
  const stretches = [[]];
  packets.forEach((packet, index) => {
    const before = packets[index - 1];
    const lastWithBeats = stretches.at(-1).at(-1);
    if (lastWithBeats) {
      const next = packets.slice(index, index + 1 + CATCH_UP_PACKETS);
      const missed = next.every((later, steps) => later.atMs - before.atMs > (steps + MISSED_STEPS) * stepMs);
      const behind = next.every((later) => lagMs(later) - lagMs(lastWithBeats) > MOST_LAG_MS);
      if (packet.afterBreak || missed || (behind && packet.ticks.length)) stretches.push([]);
    }
    if (packet.ticks.length) stretches.at(-1).push(packet);
  });
  return stretches.filter((stretch) => stretch.length);
}

/** The length of a tick, from the slope of arrival time on ticks. Some sensors send milliseconds, against the standard. */
export function measuredTickMs(stretches) {
  let covariance = 0;
  let variance = 0;
  for (const stretch of stretches) {
    if (stretch.at(-1).atMs - stretch[0].atMs < UNIT_STRETCH_MS) continue;
    const midTicks = mean(stretch.map((packet) => packet.totalTicks));
    covariance += sum(stretch.map((packet) => (packet.totalTicks - midTicks) * packet.atMs));
    variance += sum(stretch.map((packet) => (packet.totalTicks - midTicks) ** 2));
  }
  return variance && covariance / variance > MILLISECOND_FROM ? 1 : TICK_MS;
}
