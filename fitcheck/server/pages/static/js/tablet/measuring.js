// The steps that measure: the recording, with the reaction test during it or after it.

import { mountReactionTest } from "../reaction/reaction.js";
import { mountRecorder } from "../recorder/recorder.js";
import { fieldsOf, keepDraft } from "./answers.js";
import { fetchJson } from "./server.js";
import { answer, flow, scoped, show } from "./stage.js";

const recorder = mountRecorder(document.getElementById("recorder"));
const reactionTest = mountReactionTest(document.getElementById("reaction"));
const reactionWidget = flow.querySelector("[data-widget=reaction]");
// Without an answer from the server, the test is taken, and for its full length.
const UNWEIGHED = { take_test: true, go_on_below_per_s: Infinity };

export const wantsRecording = ({ opening, answers }) => opening.recording !== "exempt" && answers.recording === undefined;
export const mayWantTest = ({ opening, answers }) => opening.reaction !== "no" && !answers.reaction;

/** Ask the server what the answers so far mean for the test. */
async function weigh(visit) {
  const { opening, answers } = visit;
  if (answers.recording?.recording.size > opening.provisional_bytes) return UNWEIGHED;
  const headers = { "X-Pass": opening.pass, "X-CSRFToken": flow.dataset.csrf };
  const { data } = await fetchJson(flow.dataset.provisionalUrl, { fields: fieldsOf(visit), headers });
  return data?.go_on_below_per_s ? data : UNWEIGHED;
}

const isCertain = ({ opening, answers }) => opening.reaction === "yes" || answers.repeatReaction;

/** The driver need not wait for `weighing`: it matters only after two minutes. */
async function takeTest(visit, weighing, onStart) {
  let weighed = UNWEIGHED;
  weighing.then((value) => (weighed = value));
  visit.answers.reaction = await reactionTest.run({
    goOnBelowPerS: () => weighed.go_on_below_per_s,
    onStart,
    onTrial: (soFar) => keepDraft(visit, soFar),
  });
}

/** The test beside a live recording, as the recorder wants it. `test` is set once it has begun. */
function sitting(visit) {
  const weighing = weigh(visit);
  const beside = { running: false, test: null, invite };

  function setPhase(phase) {
    beside.running = phase === "running";
    flow.dataset.sitting = phase;
    reactionWidget.hidden = !phase;
  }

  async function invite(signal) {
    if (beside.test || !(isCertain(visit) || (await weighing).take_test) || signal.aborted) return false;
    setPhase("invited");
    // A recording that fails once the test is under way does not end it.
    signal.addEventListener("abort", () => beside.test || reactionTest.cancel());
    return new Promise((resolve) => {
      const test = takeTest(visit, weighing, () => {
        beside.test = test;
        setPhase("running");
        resolve(true);
      })
        .catch(() => resolve(false))
        .finally(() => setPhase(""));
    });
  }

  return beside;
}

export async function record(visit) {
  const { opening, answers, signal } = visit;
  const beside = mayWantTest(visit) && !opening.record_at_rest ? sitting(visit) : null;
  show("recording", { canGoBack: true });
  flow.dataset.recording = opening.recording;
  try {
    const outcome = await scoped(signal, (scope) => Promise.race([recorder.record(beside), answer(scope)]));
    if (outcome === "back") return outcome;
    answers.recording = outcome === "skip" ? null : await copied(outcome);
    await scoped(signal, () => beside?.test);
  } catch (error) {
    // A chosen file can vanish before it is read, as on a memory stick.
    if (error.name === "NotFoundError" || error.name === "NotReadableError") return "again";
    throw error;
  } finally {
    recorder.cancel();
    reactionTest.cancel();
    delete flow.dataset.recording;
  }
}

/** Copies the file into a Blob, which outlasts the file and does not carry its name. */
async function copied({ file, ...hints }) {
  return { ...hints, recording: new Blob([await file.arrayBuffer()]) };
}

export async function testReactions(visit) {
  const weighing = weigh(visit);
  if (!isCertain(visit)) {
    show("weighing");
    if (!(await scoped(visit.signal, () => weighing)).take_test) return;
  }
  show("reaction");
  try {
    await scoped(visit.signal, () => takeTest(visit, weighing));
  } finally {
    reactionTest.cancel();
  }
}
