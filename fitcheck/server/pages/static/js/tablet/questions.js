// The steps that gather a check. Each fills in `visit.answers`, and gives "back" to return to the one before.

import { mountReactionTest } from "../reaction/reaction.js";
import { mountRecorder } from "../recorder/recorder.js";
import { fetchJson } from "./server.js";
import { answer, flow, part, scoped, show } from "./stage.js";
import { askShiftEnd, askSleep } from "./times.js";

const recorder = mountRecorder(document.getElementById("recorder"));
const reactionTest = mountReactionTest(document.getElementById("reaction"));

async function askKind({ opening, answers, signal }) {
  show("welcome", { html: opening.html });
  const kind = await answer(signal);
  if (kind === answers.kind) return;
  answers.kind = kind;
  if (answers.sleeps) return; // what the driver has entered outranks a new guess
  answers.sleeps = opening.sleeps[kind].map(({ start, end }) => ({ start: Date.parse(start), end: Date.parse(end) }));
  answers.shiftEnd = Date.parse(opening.shift_end);
}

function askRating({ answers, signal }) {
  const form = show("rating", { canGoBack: true });
  form.elements.kss.value = answers.kss ?? "";
  part(form, "next").disabled = !answers.kss;
  form.addEventListener("change", () => {
    answers.kss = form.elements.kss.value;
    part(form, "next").disabled = false;
  });
  return answer(signal);
}

async function record({ opening, answers, signal }) {
  show("recording", { canGoBack: true });
  flow.dataset.recording = opening.recording; // the style sheet offers to skip it after a failure
  try {
    const outcome = await scoped(signal, (scope) => Promise.race([recorder.record(), answer(scope)]));
    if (outcome === "back") return outcome;
    answers.recording = outcome === "skip" ? null : await copied(outcome);
  } catch (error) {
    // A chosen file can vanish before it is read, as on a memory stick.
    if (error.name === "NotFoundError" || error.name === "NotReadableError") return "again";
    throw error;
  } finally {
    recorder.cancel();
    delete flow.dataset.recording;
  }
}

/** Copies the file into a Blob, which outlasts the file and does not carry its name. */
async function copied({ file, ...hints }) {
  return { ...hints, recording: new Blob([await file.arrayBuffer()]) };
}

async function testReactions(visit) {
  if (!(await needsTest(visit))) return;
  show("reaction");
  try {
    visit.answers.reaction = await scoped(visit.signal, () => reactionTest.run());
  } finally {
    reactionTest.cancel();
  }
}

/** Without an answer from the server, the test is taken. */
async function needsTest(visit) {
  const { opening, answers, signal } = visit;
  if (opening.reaction === "yes" || answers.repeatReaction) return true;
  if (answers.recording?.recording.size > opening.provisional_bytes) return true;
  show("weighing");
  const headers = { "X-Pass": opening.pass, "X-CSRFToken": flow.dataset.csrf };
  const { data } = await scoped(signal, () => fetchJson(flow.dataset.provisionalUrl, { fields: fieldsOf(visit), headers }));
  return data?.take_test !== false;
}

// Each step, and whether it is due. What has been measured is not measured again on the way forward.
const STEPS = [
  [askKind, () => true],
  [askSleep, () => true],
  [askShiftEnd, ({ answers }) => answers.kind === "pre_shift"],
  [askRating, () => true],
  [record, ({ opening, answers }) => opening.recording !== "exempt" && answers.recording === undefined],
  [testReactions, ({ opening, answers }) => opening.reaction !== "no" && !answers.reaction],
];
export const FROM_THE_START = 0;
export const FROM_THE_RECORDING = STEPS.findIndex(([step]) => step === record);

export async function gather(visit, index) {
  let direction = 1;
  while (index < STEPS.length) {
    const [step, isDue] = STEPS[index];
    visit.signal.throwIfAborted();
    if (isDue(visit)) direction = { back: -1, again: 0 }[await step(visit)] ?? 1;
    index += direction;
  }
}

export function fieldsOf({ answers, ticketAt }) {
  const iso = (ms) => new Date(ms).toISOString();
  return {
    elapsed_s: (performance.now() - ticketAt) / 1000,
    kind: answers.kind,
    sleeps: answers.sleeps.map(({ start, end }) => ({ start: iso(start), end: iso(end) })),
    shift_end: answers.kind === "pre_shift" ? iso(answers.shiftEnd) : null,
    kss: answers.kss,
    ...answers.recording,
    ...answers.reaction,
  };
}
