// The recording step of a check: live from a sensor, or from a file. Its page is recorder/recorder.html.

import { showOnly } from "../parts.js";
import { RECORDING_MS } from "./numbers.js";
import { SENSORS } from "./sensors.js";
import { SimulatedStrap } from "./simulated.js";
import { mountTrace } from "./trace.js";
import { mountUpload } from "./upload.js";
import { keepAwake } from "./wake_lock.js";

const REVIEW_MS = 500;

function minutesAndSeconds(ms) {
  const seconds = Math.ceil(Math.max(ms, 0) / 1000);
  return `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
}

/**
 * `record()` gives { file, ppg_source?, during_test?, rate_hz?, signal?, channel? }. A failed attempt is
 * explained and can be tried again in place, so it rejects only on `cancel()`, with an AbortError.
 *
 * `record(beside)` records during a reaction test, where the sensor allows. `beside.invite(signal)` is called
 * once a heartbeat comes through, and resolves with whether the test has begun. No trace is drawn while
 * `beside.running`.
 */
export function mountRecorder(root) {
  const part = (name, within = root) => within.querySelector(`[data-part="${name}"]`);
  const cards = [...root.querySelectorAll("[data-sensor]")];
  const trace = mountTrace(part("line"));
  const upload = part("file") && mountUpload(part, finish);
  let pending = null; // the promise of record()
  let attempt = null; // aborts the live attempt
  let chosen = null; // the name of its sensor
  let closing = Promise.resolve(); // resolves once the previous link has closed

  function show(state, problem = null) {
    const hadFocus = root.contains(document.activeElement);
    root.dataset.state = state;
    part("choose").hidden = state !== "choose";
    part("live").hidden = state === "choose";
    for (const card of cards) {
      part("problem", card).hidden = !problem || card.dataset.sensor !== chosen;
      showOnly(part("problem", card), problem);
    }
    if (hadFocus) part(state === "choose" ? "choose" : "live").focus({ preventScroll: true });
  }

  function showProgress(hint, take) {
    const recordedMs = root.dataset.state === "waiting" ? 0 : (take?.recordedMs ?? 0);
    for (const hints of root.querySelectorAll("[data-hints]")) {
      hints.hidden = hints.dataset.hints !== chosen;
      showOnly(hints, hint);
    }
    showOnly(part("kind"), take?.kind);
    part("left").textContent = minutesAndSeconds(RECORDING_MS - recordedMs);
    part("progress").value = recordedMs / RECORDING_MS;
    part("bpm").textContent = take?.bpm ?? "–";
  }

  function endAttempt(problem) {
    attempt?.abort();
    attempt = null;
    trace.clear();
    showProgress("connecting");
    show("choose", problem);
  }

  function finish(recording) {
    const asked = pending;
    endAttempt();
    upload?.clear();
    pending = null;
    asked?.resolve(recording);
  }

  async function recordLive(name, find = SENSORS[name].find) {
    if (!pending || attempt) return;
    attempt = new AbortController();
    chosen = name;
    const { signal } = attempt;
    let link;
    try {
      link = await find();
    } catch (error) {
      if (!signal.aborted) endAttempt(error.problem ?? (error.name === "NotFoundError" ? "not-chosen" : "blocked"));
      return;
    }
    if (signal.aborted) return void link.close();
    part("simulated").hidden = !link.simulated;
    showProgress("connecting");
    show("connecting");
    keepAwake(signal);
    await closing; // it may be the same device
    if (signal.aborted) return void link.close();
    signal.addEventListener("abort", () => (closing = link.close()));
    const take = SENSORS[name].take(link, (values) => signal.aborted || pending.beside?.running || trace.add(values));
    try {
      await link.open(take, (hint) => signal.aborted || showProgress(hint));
    } catch (error) {
      if (!signal.aborted) endAttempt(error.problem ?? "no-connection");
      return;
    }
    if (!signal.aborted) follow(SENSORS[name], link, take, signal);
  }

  function follow(sensor, link, take, signal) {
    const beside = sensor.needsStillHands ? null : pending.beside;
    const facts = sensor.ppgSource ? { ppg_source: sensor.ppgSource } : {};
    let invited = null;

    async function invite() {
      if (await beside.invite(signal)) facts.during_test = true;
      if (signal.aborted) return;
      take.restart();
      show("recording");
    }

    async function review() {
      const { done, problem, hint } = take.review();
      if (problem) return endAttempt(problem);
      showProgress(hint ?? "good", take);
      if (beside && take.recordedMs) invited ??= invite();
      if (!done || root.dataset.state === "waiting") return;
      clearInterval(timer);
      const file = take.file();
      await link.close(); // before the caller can leave the page
      if (!signal.aborted) finish({ file, ...facts });
    }

    const timer = setInterval(review, REVIEW_MS);
    signal.addEventListener("abort", () => clearInterval(timer));
    show(beside ? "waiting" : "recording");
    review();
  }

  async function offer(card) {
    const reason = await SENSORS[card.dataset.sensor].whyNot();
    part("available", card).hidden = Boolean(reason);
    part("unavailable", card).hidden = !reason;
    showOnly(part("unavailable", card), reason);
  }

  function cancel() {
    pending?.reject(new DOMException("The recording was cancelled.", "AbortError"));
    endAttempt();
    pending = null;
    upload?.clear();
  }

  function record(beside = null) {
    cancel();
    cards.forEach(offer);
    return new Promise((resolve, reject) => (pending = { resolve, reject, beside }));
  }

  for (const card of cards) part("connect", card).addEventListener("click", () => recordLive(card.dataset.sensor));
  part("simulate")?.addEventListener("click", () => recordLive("strap", () => new SimulatedStrap()));
  part("stop").addEventListener("click", () => endAttempt());
  window.addEventListener("pagehide", () => endAttempt());
  return { record, cancel };
}
