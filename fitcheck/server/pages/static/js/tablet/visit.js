// One driver's visit, from the welcome to the result. All that is known of them lives in `visit`, and ends with it.

import { entryOf, keepDraft } from "./answers.js";
import { DepotClock } from "./clock.js";
import { mountComment } from "./comment.js";
import { watchIdle } from "./idle.js";
import { sendUnfinished, submitCheck } from "./outbox.js";
import { FROM_THE_RECORDING, FROM_THE_START, gather } from "./questions.js";
import { fetchJson } from "./server.js";
import { answer, flow, listSteps, part, pause, scoped, show } from "./stage.js";

const POLL_MS = 500;
const who = document.getElementById("who");
const checksUrl = document.getElementById("outbox").dataset.url;

/** Run `work(signal)` until it ends, or the driver cancels, walks away or leaves the page. */
export async function runUntilAbandoned(idleLimitS, work) {
  const visit = new AbortController();
  const { signal } = visit;
  const end = () => visit.abort();
  document.getElementById("leave").addEventListener("click", end, { signal });
  window.addEventListener("pagehide", end, { signal }); // the Back button may bring this page back as it was
  watchIdle(idleLimitS, end, signal);
  try {
    await work(signal);
  } catch (error) {
    if (error.name !== "AbortError") reportError(error);
  } finally {
    end();
    listSteps([]);
    who.textContent = "";
    sendUnfinished();
  }
}

/** `opening` is what the server says when a visit begins. */
export async function guide(opening, signal) {
  const clock = new DepotClock(opening.now, opening.time_zone);
  const visit = { opening, signal, clock, answers: {}, ticket: opening.ticket, ticketAt: performance.now() };
  listSteps([opening.recording === "exempt" && "recording", opening.reaction === "no" && "reaction"]);
  who.textContent = opening.name;
  let from = FROM_THE_START;
  while (from !== undefined) {
    await gather(visit, from);
    from = await conclude(visit);
  }
}

/** Hand the check in and show what came of it. Gives the step to go back to, if any. */
async function conclude(visit) {
  const sent = await unlessDone(visit, (scope) => send(visit, scope));
  if (sent?.refusal) return explain(visit, sent.refusal);
  const result = sent && (await unlessDone(visit, (scope) => resultOf(visit, sent.id, scope)));
  return result && present(visit, result);
}

function unlessDone({ signal }, work) {
  return scoped(signal, (scope) => Promise.race([work(scope), answer(scope).then(() => undefined)]));
}

function send(visit, signal) {
  show("sending");
  const onDelay = (onDisk) => {
    if (flow.dataset.step !== "saved") part(show("saved"), "fragile").hidden = onDisk;
  };
  return submitCheck(entryOf(visit), onDelay, signal);
}

async function resultOf({ opening }, id, signal) {
  show("assessing");
  for (;;) {
    const { data } = await fetchJson(`${checksUrl}${id}/`, { headers: { "X-Pass": opening.pass } });
    if (data?.html) return data;
    await pause(POLL_MS, signal);
  }
}

async function explain(visit, { code, field, message }) {
  const view = show("refused");
  part(view, "message").textContent = message;
  const badRecording = field === "recording";
  view.querySelector("[data-answer=change]").hidden = !badRecording && code !== "invalid";
  if (badRecording) {
    delete visit.answers.recording;
    keepDraft(visit); // the other answers still count if the driver leaves now
  }
  if ((await answer(visit.signal)) === "done") return undefined;
  return badRecording ? FROM_THE_RECORDING : FROM_THE_START;
}

async function present(visit, { html, again, ticket }) {
  const { answers } = visit;
  const view = show("result", { html });
  mountComment(part(view, "comment"), visit.opening.pass);
  Object.assign(visit, { ticket, ticketAt: performance.now() });
  const choice = await answer(visit.signal);
  if (choice === "done") return undefined;
  if (choice === "resend") Object.assign(answers.recording, Object.fromEntries(new FormData(part(view, "hints"))));
  else if (choice === "skip") answers.recording = null;
  else if (again.includes("recording")) delete answers.recording;
  if (again.includes("reaction")) Object.assign(answers, { reaction: null, repeatReaction: true });
  return FROM_THE_RECORDING;
}
