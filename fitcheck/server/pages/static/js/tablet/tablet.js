// The shared tablet: badge, PIN, the guided check, and back to the start. It never changes its address, so
// the browser's history holds nothing, and it needs no network to get ready for the next driver.

// First, because it must see the page before any other module changes it.
import { isUsualLanguage, resetLanguage, setLanguage } from "./language.js";
import { DepotClock, MINUTE } from "./clock.js";
import { mountCamera, mountKeypad } from "./keypad.js";
import { fetchJson } from "./server.js";
import { answer, flow, part, scoped, show } from "./stage.js";
import { runUntilAbandoned, guide } from "./visit.js";

// Seconds without a touch.
const IDLE_S = { badge: 40, pin: 40 };
const USUAL_IDLE_S = 58;

function idleLimitS(step) {
  const untouched = step === "badge" && !document.getElementById("entry").value && isUsualLanguage();
  return untouched ? Infinity : (IDLE_S[step] ?? USUAL_IDLE_S);
}

/** Gives { number }, and with it a `language` if that was pressed and the number is not yet sent. */
async function askNumber(typed, signal) {
  const form = show("badge");
  const input = mountKeypad(form, signal);
  input.value = typed;
  const onCode = (code) => {
    input.value = code;
    form.requestSubmit();
  };
  mountCamera(form, onCode, signal);
  const switched = new Promise((resolve) => onLanguage(resolve, signal));
  const sent = async () => {
    do await answer(signal);
    while (!input.value.trim());
  };
  const language = await Promise.race([switched, sent()]);
  return { number: input.value.trim(), language };
}

function onLanguage(choose, signal) {
  flow.addEventListener("click", (event) => {
    const button = event.target.closest("button[data-language]");
    if (button) choose(button.lang);
  }, { signal });
}

/** On the welcome screen a language is the driver's own choice, and the server keeps it. */
async function saveLanguage(opening, language, signal) {
  const headers = { "X-Pass": opening.pass, "X-CSRFToken": flow.dataset.csrf };
  const { data } = await fetchJson(flow.dataset.languageUrl, { fields: { language }, headers });
  if (signal.aborted || !data?.html) return;
  opening.html = data.html;
  setLanguage(data.language);
  if (flow.dataset.step === "welcome") show("welcome", { html: data.html });
}

/** The server's opening of the visit, or nothing if the driver starts over. */
async function askPin(number, signal) {
  const form = show("pin");
  const input = mountKeypad(form, signal);
  const problem = part(form, "problem");
  part(form, "number").textContent = number;
  form.addEventListener("submit", (event) => event.preventDefault()); // also while a PIN is being checked
  // Counted here, because the server would give away which numbers exist by saying that one is locked.
  let wrongTries = 0;
  while ((await answer(signal)) !== "back") {
    const pin = input.value;
    input.value = "";
    problem.hidden = true;
    let message = problem.dataset.short;
    if (/^[0-9]{4,8}$/.test(pin)) {
      part(form, "submit").disabled = true;
      const headers = { "X-CSRFToken": flow.dataset.csrf };
      const { status, data } = await fetchJson(flow.dataset.beginUrl, { fields: { number, pin }, headers });
      signal.throwIfAborted();
      part(form, "submit").disabled = false;
      if (data?.ticket) return data;
      if (data?.code === "no_match") wrongTries += 1;
      else if (status === 403) location.reload(); // revoked, or this page's CSRF token is out of date
      message = wrongTries >= form.dataset.tries ? problem.dataset.locked : (data?.message ?? problem.dataset.offline);
    }
    problem.textContent = message;
    problem.hidden = false;
    input.focus({ preventScroll: true });
  }
  return undefined;
}

function startClock(face) {
  let clock = new DepotClock(face.dataset.now, face.dataset.zone);
  const tick = () => (face.textContent = clock.time(clock.nowMs));
  tick();
  setInterval(tick, 1000);

  async function pollStatus() {
    const { data } = await fetchJson(face.dataset.url);
    if (data?.now) clock = new DepotClock(data.now, face.dataset.zone);
    if (data?.code === "unpaired" && flow.dataset.step === "badge") location.reload();
  }
  setInterval(pollStatus, MINUTE);
  document.addEventListener("visibilitychange", () => document.hidden || pollStatus());
}

async function serveDrivers() {
  for (;;) {
    await runUntilAbandoned(idleLimitS, async (signal) => {
      resetLanguage();
      let start = { number: "" };
      do {
        start = await scoped(signal, (scope) => askNumber(start.number, scope));
        if (start.language) setLanguage(start.language);
      } while (start.language);
      const opening = await scoped(signal, (scope) => askPin(start.number, scope));
      if (!opening) return;
      setLanguage(opening.language);
      onLanguage((language) => saveLanguage(opening, language, signal), signal);
      await guide(opening, signal);
    });
  }
}

startClock(document.getElementById("clock"));
serveDrivers();
