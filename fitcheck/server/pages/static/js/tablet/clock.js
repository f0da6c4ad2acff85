// The depot's clock. The server sets it, so the device's own date and zone do not matter.

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

const language = document.documentElement.lang;

export class DepotClock {
  constructor(now, timeZone) {
    this.setMs = Date.parse(now);
    this.setAt = performance.now();
    this.timeZone = timeZone;
  }

  get nowMs() {
    return this.setMs + performance.now() - this.setAt;
  }

  time(ms, more = {}) {
    const options = { timeZone: this.timeZone, hour: "2-digit", minute: "2-digit", hourCycle: "h23", ...more };
    return new Date(ms).toLocaleString(language, options);
  }

  /** Such as "yesterday". */
  day(ms) {
    const days = this.#dayNumber(ms) - this.#dayNumber(this.setMs);
    return new Intl.RelativeTimeFormat(language, { numeric: "auto" }).format(days, "day");
  }

  #dayNumber(ms) {
    const parts = new Intl.DateTimeFormat("en", { timeZone: this.timeZone }).formatToParts(ms);
    const { year, month, day } = Object.fromEntries(parts.map(({ type, value }) => [type, value]));
    return Date.UTC(year, month - 1, day) / DAY;
  }
}
