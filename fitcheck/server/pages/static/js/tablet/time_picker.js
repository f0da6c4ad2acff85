// One time of day, which can be dragged, typed or nudged. Its markup is tablet/steps/time_picker.html.

import { HOUR, MINUTE } from "./clock.js";
import { part } from "./stage.js";

export const STEP = 15 * MINUTE;
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
export const onStep = (ms) => Math.floor(ms / STEP) * STEP;

/**
 * `read()` gives the instant, `write(ms)` sets it, and `type("HH:MM")` sets it from the clock time.
 * It stays within `low` and `high`, and the slider covers the `hours` up to `high`. Gives the redraw function.
 */
export function mountTimePicker(root, clock, { read, write, type, low, high, hours }) {
  const [typed, slider] = [part(root, "time"), part(root, "slider")];
  const buttons = [...root.querySelectorAll("[data-minutes]")];
  const nudged = (button) => clamp(onStep(read() + STEP - 1) + button.dataset.minutes * MINUTE, low, high);
  const from = Math.ceil(high / HOUR) * HOUR - hours * HOUR;
  slider.max = (hours * HOUR) / STEP;
  const ticks = [...part(root, "ticks").children];
  ticks.forEach((tick, index) => (tick.textContent = clock.time(from + (index * hours * HOUR) / (ticks.length - 1))));

  function redraw() {
    // A field that is being typed in keeps what it has.
    if (document.activeElement !== typed) typed.value = clock.digits(read());
    part(root, "day").textContent = clock.day(read());
    slider.value = (read() - from) / STEP;
    slider.ariaValueText = `${clock.time(read())} ${clock.day(read())}`;
    for (const button of buttons) button.ariaDisabled = nudged(button) === read();
  }

  const set = (ms) => {
    typed.blur();
    write(ms);
  };
  for (const button of buttons) button.addEventListener("click", () => set(nudged(button)));
  slider.addEventListener("input", () => set(clamp(from + slider.value * STEP, low, high)));
  typed.addEventListener("input", () => typed.value && type(typed.value));
  typed.addEventListener("blur", () => (typed.value = clock.digits(read())));
  return redraw;
}
