// A visit's answers, as the server takes them.

import { keepUnfinished } from "./outbox.js";

const iso = (ms) => new Date(ms).toISOString();

/** Only what the driver has confirmed: a guess that is merely on the screen is no answer. */
export function fieldsOf({ answers, ticketAt }) {
  const sleeps = answers.sleepGiven ? answers.sleeps : null;
  return {
    elapsed_s: (performance.now() - ticketAt) / 1000,
    kind: answers.kind,
    sleeps: sleeps?.map(({ start, end }) => ({ start: iso(start), end: iso(end) })),
    sleep_as_guessed: Boolean(sleeps) && JSON.stringify(sleeps) === answers.guess,
    shift_end: answers.kind === "pre_shift" && answers.shiftGiven ? iso(answers.shiftEnd) : null,
    kss: answers.kss,
    ...answers.recording,
    ...answers.reaction,
  };
}

export function entryOf(visit, fields = fieldsOf(visit)) {
  const takenMs = visit.clock.nowMs;
  return { ticket: visit.ticket, fields, takenMs, taken: visit.clock.time(takenMs, { weekday: "short" }) };
}

/** Keep the answers so far, with the taps of a test that is under way, to be sent if the driver leaves. */
export function keepDraft(visit, taps) {
  if (visit.signal.aborted) return;
  const fields = { ...fieldsOf(visit), ...taps, abandoned: true };
  keepUnfinished(entryOf(visit, fields.sleeps || fields.kss ? fields : null));
}
