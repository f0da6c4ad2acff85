// The depot's clock. The server sets it, so the device's own date and zone do not matter.

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

const language = () => document.documentElement.lang; // a tablet's changes with the driver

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
    return new Date(ms).toLocaleString(language(), options);
  }

  /** As HH:MM in any language, for a time field. */
  digits(ms) {
    return new Date(ms).toLocaleTimeString("en-GB", { timeZone: this.timeZone, timeStyle: "short" });
  }

  /** The last instant up to `latestMs` at which the clock showed these HH:MM. */
  lastAt(digits, latestMs) {
    const minutes = (text) => 60 * text.slice(0, 2) + Number(text.slice(3, 5));
    const behind = (ms) => (minutes(this.digits(ms)) - minutes(digits) + 1440) % 1440;
    const ms = (Math.floor(latestMs / MINUTE) - behind(latestMs)) * MINUTE;
    // An hour out if the clocks changed in between.
    return Math.min(ms - (((behind(ms) + 720) % 1440) - 720) * MINUTE, latestMs);
  }

  /** Such as "yesterday". */
  day(ms) {
    const days = this.#dayNumber(ms) - this.#dayNumber(this.setMs);
    return new Intl.RelativeTimeFormat(language(), { numeric: "auto" }).format(days, "day");
  }

  #dayNumber(ms) {
    const parts = new Intl.DateTimeFormat("en", { timeZone: this.timeZone }).formatToParts(ms);
    const { year, month, day } = Object.fromEntries(parts.map(({ type, value }) => [type, value]));
    return Date.UTC(year, month - 1, day) / DAY;
  }
}
