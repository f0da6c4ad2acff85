// The recording step of a check: live from a chest strap, or from a file. Its page is recorder/recorder.html.

import { showOnly } from "../parts.js";
import { keepAwake } from "./wake_lock.js";
import { SimulatedStrap } from "./simulated.js";
import { chooseStrap, whyNoBluetooth } from "./strap.js";
import { RECORDING_MS, Take } from "./take.js";
import { mountTrace } from "./trace.js";
import { mountUpload } from "./upload.js";

const REVIEW_MS = 500;

function minutesAndSeconds(ms) {
  const seconds = Math.ceil(Math.max(ms, 0) / 1000);
  return `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
}

/**
 * `record()` gives { file, rate_hz?, signal?, channel? }. A failed attempt is explained and can be tried
 * again in place, so it rejects only on `cancel()`, with an AbortError.
 */
export function mountRecorder(root) {
  const part = (name) => root.querySelector(`[data-part="${name}"]`);
  const trace = mountTrace(part("line"));
  const upload = mountUpload(part, finish);
  let pending = null; // the promise of record()
  let attempt = null; // aborts the live attempt
  let closing = Promise.resolve(); // resolves once the previous strap has closed

  function show(state, problem = null) {
    const hadFocus = root.contains(document.activeElement);
    root.dataset.state = state;
    part("choose").hidden = state !== "choose";
    part("live").hidden = state === "choose";
    part("problem").hidden = !problem;
    showOnly(part("problem"), problem);
    if (hadFocus) part(state === "choose" ? "choose" : "live").focus({ preventScroll: true });
  }

  function showProgress(hint, take) {
    const recordedMs = take?.recordedMs ?? 0;
    showOnly(part("hint"), hint);
    showOnly(part("kind"), take && (take.hasEcg ? "ecg" : "rr"));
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
    upload.clear();
    pending = null;
    asked?.resolve(recording);
  }

  async function recordLive(findStrap) {
    if (!pending || attempt) return;
    attempt = new AbortController();
    const { signal } = attempt;
    let strap;
    try {
      strap = await findStrap();
    } catch (error) {
      if (!signal.aborted) endAttempt(error.name === "NotFoundError" ? "not-chosen" : "blocked");
      return;
    }
    if (signal.aborted) return;
    part("simulated").hidden = !strap.simulated;
    show("connecting");
    keepAwake(signal);
    await closing; // it may be the same strap
    if (signal.aborted) return;
    signal.addEventListener("abort", () => (closing = strap.close()));
    const take = new Take(strap, (values) => signal.aborted || trace.add(values));
    try {
      await strap.open(take);
    } catch {
      if (!signal.aborted) endAttempt("no-connection");
      return;
    }
    if (!signal.aborted) follow(strap, take, signal);
  }

  function follow(strap, take, signal) {
    async function review() {
      const { done, problem, hint } = take.review();
      if (problem) return endAttempt(problem);
      showProgress(hint ?? "good", take);
      if (!done) return;
      clearInterval(timer);
      const file = take.file();
      await strap.close(); // before the caller can leave the page
      if (!signal.aborted) finish({ file });
    }

    const timer = setInterval(review, REVIEW_MS);
    signal.addEventListener("abort", () => clearInterval(timer));
    show("recording");
    review();
  }

  async function offerBluetooth() {
    const reason = await whyNoBluetooth();
    part("strap").hidden = Boolean(reason);
    part("no-bluetooth").hidden = !reason;
    showOnly(part("no-bluetooth"), reason);
  }

  function cancel() {
    pending?.reject(new DOMException("The recording was cancelled.", "AbortError"));
    pending = null;
    endAttempt();
    upload.clear();
  }

  function record() {
    cancel();
    offerBluetooth();
    return new Promise((resolve, reject) => (pending = { resolve, reject }));
  }

  part("connect").addEventListener("click", () => recordLive(chooseStrap));
  part("simulate")?.addEventListener("click", () => recordLive(() => new SimulatedStrap()));
  part("stop").addEventListener("click", () => endAttempt());
  window.addEventListener("pagehide", () => endAttempt());
  return { record, cancel };
}
