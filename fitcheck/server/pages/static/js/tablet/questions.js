// The steps that gather a check. Each fills in `visit.answers`, and gives "back" to return to the one before.

import { keepDraft } from "./answers.js";
import { mayWantTest, record, testReactions, wantsRecording } from "./measuring.js";
import { answer, part, show } from "./stage.js";
import { askNight, askShiftEnd, askSleep } from "./times.js";

async function askKind({ opening, answers, signal }) {
  show("welcome", { html: opening.html });
  answers.kind = await answer(signal);
  answers.shiftEnd ??= Date.parse(opening.shift_end);
}

function askRating(visit) {
  const { answers, signal } = visit;
  const form = show("rating", { canGoBack: true });
  form.elements.kss.value = answers.kss ?? "";
  part(form, "next").disabled = !answers.kss;
  form.addEventListener("change", () => {
    answers.kss = form.elements.kss.value;
    keepDraft(visit);
    part(form, "next").disabled = false;
    part(form, "next").scrollIntoView({ block: "nearest" });
  });
  return answer(signal);
}

// Each step, and whether it is due. What has been measured is not measured again on the way forward.
const STEPS = [
  [askKind, () => true],
  [askNight, () => true],
  [askSleep, ({ answers }) => answers.night !== "usual"],
  [askShiftEnd, ({ answers }) => answers.kind === "pre_shift"],
  [askRating, () => true],
  [record, wantsRecording],
  [testReactions, mayWantTest],
];
export const FROM_THE_START = 0;
export const FROM_THE_RECORDING = STEPS.findIndex(([step]) => step === record);

export async function gather(visit, index) {
  let direction = 1;
  while (index < STEPS.length) {
    const [step, isDue] = STEPS[index];
    visit.signal.throwIfAborted();
    if (isDue(visit)) {
      direction = { back: -1, again: 0 }[await step(visit)] ?? 1;
      keepDraft(visit);
    }
    index += direction;
  }
}
