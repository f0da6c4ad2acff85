// Ends a visit that its driver has walked away from, after a warning.

import { flow, part } from "./stage.js";

const WARNING_S = 20; // WCAG 2.2.1
const RECORDING_STATES = ["connecting", "recording"]; // each has a time limit of its own
const recorder = document.getElementById("recorder");
const warning = document.getElementById("idle");

/** Call `onIdle` when nothing has been touched for `limitS(step)` seconds and no recording runs, until `signal` aborts. */
export function watchIdle(limitS, onIdle, signal) {
  // The wall clock, because the page's own stands still while a device sleeps.
  let activeAt = Date.now();
  const touch = () => (activeAt = Date.now());
  const changes = new MutationObserver(touch);
  changes.observe(flow, { attributeFilter: ["data-step", "data-sitting"] });
  changes.observe(recorder, { attributeFilter: ["data-state"] });
  for (const type of ["pointerdown", "keydown", "click", "input"]) {
    document.addEventListener(type, touch, { capture: true, signal });
  }
  const timer = setInterval(() => {
    if (RECORDING_STATES.includes(recorder.dataset.state)) touch();
    activeAt = Math.min(activeAt, Date.now()); // the clock may have been set back
    const leftS = Math.ceil(limitS(flow.dataset.step) - (Date.now() - activeAt) / 1000);
    warning.hidden = leftS > WARNING_S;
    if (!warning.hidden) part(warning, "seconds").textContent = leftS;
    if (leftS <= 0) onIdle();
  }, 500);
  signal.addEventListener("abort", () => {
    clearInterval(timer);
    changes.disconnect();
    warning.hidden = true;
  });
}
