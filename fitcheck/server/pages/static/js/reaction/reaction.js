// A reaction test, after Basner 2011. Its page is reaction/reaction.html.

import { showOnly } from "../parts.js";
import { keepAwake } from "../recorder/wake_lock.js";

// As long as a recording. A borderline test goes on to the published length (as in Basner 2022).
const TEST_MS = 120_000;
const LONGEST_MS = 180_000;
// From one response to the next stimulus, and the limit of a false start (Basner 2011).
const WAIT_MS = [1000, 4000];
const FALSE_START_MS = 100;
// A stimulus left unanswered this long is a lapse, and is recorded as this time.
const LAPSE_MS = 5000;
// While an outcome shows, taps are ignored: a bounce or a second finger is no new false start.
const FEEDBACK_MS = 500;
// The server credits no response as quicker than this.
const FASTEST_MS = 150;
const NEARLY_DONE = 0.97; // where the bar waits while a test goes on
const KEYS = [" ", "Enter"];

/** The mean of 1 / RT, as the server scores it: a false start counts as zero. */
function speedPerS({ reaction_ms, false_starts }) {
  const total = reaction_ms.reduce((sum, ms) => sum + 1000 / Math.max(ms, FASTEST_MS), 0);
  return total / (reaction_ms.length + false_starts);
}

/**
 * `run()` gives { reaction_ms, false_starts }, and rejects only on `cancel()`, with an AbortError.
 * It takes `goOnBelowPerS()`, the speed under which the test is borderline, `onStart()` and `onTrial(soFar)`.
 */
export function mountReactionTest(root) {
  const part = (name) => root.querySelector(`[data-part="${name}"]`);
  const target = part("target");
  let test = null;
  let timer;
  let frame;

  function show(state) {
    root.dataset.state = state;
    part("intro").hidden = state !== "intro";
    part("paused").hidden = state !== "paused";
    part("running").hidden = state === "intro" || state === "paused";
    showOnly(target, state);
  }

  function stopTimers() {
    clearTimeout(timer);
    cancelAnimationFrame(frame);
  }

  function start() {
    if (!test) return;
    if (root.dataset.state === "intro") test.onStart?.();
    test.trialFromMs = performance.now();
    show("waiting");
    target.focus();
    awaitStimulus(0);
  }

  function awaitStimulus(waitedMs) {
    const [leastMs, mostMs] = WAIT_MS;
    const waitMs = leastMs + Math.random() * (mostMs - leastMs) - waitedMs;
    timer = setTimeout(() => (frame = requestAnimationFrame(showStimulus)), waitMs);
  }

  function showStimulus(frameMs) {
    test.shownAtMs = frameMs;
    show("stimulus");
    timer = setTimeout(() => respond(LAPSE_MS), LAPSE_MS);
  }

  // The event's own time, because its handler may run much later on a slow tablet.
  function onTap(event) {
    if (root.dataset.state === "waiting") falseStart();
    else if (root.dataset.state === "stimulus") respond(event.timeStamp - test.shownAtMs);
  }

  function respond(reactionMs) {
    if (reactionMs < FALSE_START_MS) return falseStart();
    const recordedMs = Math.min(Math.round(reactionMs), LAPSE_MS);
    test.result.reaction_ms.push(recordedMs);
    part("time").textContent = recordedMs;
    endTrial(recordedMs < LAPSE_MS ? "hit" : "missed");
  }

  function falseStart() {
    test.result.false_starts += 1;
    endTrial("early");
  }

  function endTrial(outcome) {
    stopTimers();
    const now = performance.now();
    test.elapsedMs += now - test.trialFromMs;
    test.trialFromMs = now;
    part("progress").value = Math.min(test.elapsedMs / TEST_MS, NEARLY_DONE);
    test.onTrial?.(structuredClone(test.result));
    show(outcome);
    timer = setTimeout(nextTrial, FEEDBACK_MS);
  }

  function nextTrial() {
    const borderline = speedPerS(test.result) < (test.goOnBelowPerS?.() ?? 0);
    // The last trial must fit in, unless it is a lapse.
    if (test.elapsedMs >= (borderline ? LONGEST_MS - WAIT_MS[1] - 2 * FEEDBACK_MS : TEST_MS)) {
      test.resolve(test.result);
      return reset();
    }
    show("waiting");
    awaitStimulus(FEEDBACK_MS);
  }

  // A stimulus that nobody could see is no lapse: the trial under way is dropped, and its time with it.
  function pauseIfHidden() {
    if (!document.hidden || part("running").hidden) return;
    stopTimers();
    show("paused");
  }

  function reset() {
    stopTimers();
    test?.ended.abort();
    test = null;
    part("time").textContent = "";
    part("progress").value = 0;
    show("intro");
  }

  function cancel() {
    test?.reject(new DOMException("The reaction test was cancelled.", "AbortError"));
    reset();
  }

  function onKey(event) {
    if (!KEYS.includes(event.key) || part("running").hidden) return;
    // The keys work wherever the focus is, except on another control.
    if (event.target !== target && event.target.closest("a, button, input, select, textarea")) return;
    event.preventDefault();
    if (!event.repeat) onTap(event);
  }

  function run(options = {}) {
    cancel();
    const ended = new AbortController();
    keepAwake(ended.signal);
    document.addEventListener("visibilitychange", pauseIfHidden, { signal: ended.signal });
    document.addEventListener("keydown", onKey, { signal: ended.signal });
    return new Promise((resolve, reject) => {
      test = { ...options, resolve, reject, ended, elapsedMs: 0, result: { reaction_ms: [], false_starts: 0 } };
    });
  }

  part("start").addEventListener("click", start);
  part("resume").addEventListener("click", start);
  target.addEventListener("pointerdown", onTap);
  target.addEventListener("contextmenu", (event) => event.preventDefault());
  return { run, cancel };
}
