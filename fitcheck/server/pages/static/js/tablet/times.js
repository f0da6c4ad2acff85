// The steps that ask for times. A time is an instant, so a night with a clock change has its true length.

import { showOnly } from "../parts.js";
import { DAY, HOUR, MINUTE } from "./clock.js";
import { answer, copyOf, part, show } from "./stage.js";
import { STEP, clamp, mountTimePicker, onStep } from "./time_picker.js";

const LONGEST_SLEEP = 18 * HOUR;
const OLDEST_SLEEP = 5 * DAY;
const LONGEST_SHIFT = DAY;
const NAP = 30 * MINUTE;
const MOST_SLEEPS = 6;
const SLIDER_H = 28;

const instants = (sleeps) => sleeps.map(({ start, end }) => ({ start: Date.parse(start), end: Date.parse(end) }));

function showTotal(view, ms) {
  const minutes = Math.floor(ms / MINUTE);
  const text = view.dataset.duration.replace("{hours}", Math.floor(minutes / 60));
  part(view, "total").textContent = text.replace("{minutes}", minutes % 60);
}

/** What the verdict's short-sleep rule will count: see `last_night_h` on the server. Overlaps count once. */
function lastNight(sleeps, opening, kind) {
  const first = Math.min(...sleeps.map(({ start }) => start));
  const reported = instants(opening.reported_sleeps);
  const joined = [];
  for (const { start, end } of [...reported.filter(({ end }) => end < first), ...sleeps].sort((a, b) => a.start - b.start)) {
    const last = joined.at(-1);
    if (last && start <= last.end) last.end = Math.max(last.end, end);
    else joined.push({ start, end });
  }
  const since = Date.parse(opening.last_night_since[kind]);
  return joined.reduce((total, { start, end }) => total + (end > since ? end - start : 0), 0);
}

/** One end pushes the other along, so that no order of taps gives an impossible sleep. */
function move(sleep, edge, ms) {
  sleep[edge] = ms;
  if (edge === "start") sleep.end = clamp(sleep.end, ms + STEP, ms + LONGEST_SLEEP);
  else sleep.start = clamp(sleep.start, ms - LONGEST_SLEEP, ms - STEP);
}

/** An hour ago for a driver who has long been up; otherwise in the afternoon before their sleep. */
function likelyNap(sleeps, latest) {
  const [main] = sleeps;
  const earlierNaps = (sleeps.length - 1) * 2 * HOUR;
  const recent = onStep(latest) - HOUR - earlierNaps;
  const end = recent - main.end > 3 * HOUR ? recent : onStep(main.start) - 6 * HOUR - earlierNaps;
  return { start: end - NAP, end };
}

/** The answer is "usual", "other" or "none". Nothing is chosen for the driver. */
export async function askNight({ answers, clock, opening, signal }) {
  const view = show("night", { canGoBack: true });
  const offered = instants(opening.sleeps[answers.kind]);
  const source = opening.sleeps_from[answers.kind];
  showOnly(view.querySelector("h1"), source === "habit" ? "habit" : "other");
  for (const { start, end } of offered) {
    const line = copyOf("offered-sleep");
    for (const [edge, ms] of Object.entries({ start, end })) {
      part(line, edge).textContent = clock.time(ms);
      part(line, `${edge}-day`).textContent = clock.day(ms);
    }
    part(view, "offered").append(line);
  }
  showTotal(view, lastNight(offered, opening, answers.kind));

  const night = await answer(signal);
  if (night === "back") return night;
  answers.guess = source === "report" ? null : JSON.stringify(offered);
  if (night === "usual" || night !== answers.night) {
    const [{ start, end }] = offered;
    const missed = night === "none" && end > Date.parse(opening.last_night_since[answers.kind]);
    answers.sleeps = missed ? [{ start: start - DAY, end: end - DAY }] : offered;
  }
  Object.assign(answers, { night, sleepGiven: night !== "other" });
}

export async function askSleep({ answers, clock, opening, signal }) {
  const view = show("sleep", { canGoBack: true });
  const { sleeps } = answers;
  const latest = Math.floor(clock.setMs / MINUTE) * MINUTE;
  const sleepless = answers.night === "none";
  part(view, "slept").hidden = sleepless;
  part(view, "sleepless").hidden = !sleepless;
  let redraws = [];

  function redraw() {
    for (const draw of redraws) draw();
    part(view, "add-nap").disabled = sleeps.length >= MOST_SLEEPS;
    showTotal(view, lastNight(sleeps, opening, answers.kind));
  }

  function card(sleep, index) {
    const root = copyOf(index ? "nap" : "main-sleep");
    const daysAgo = Math.max(Math.floor((latest - sleep.end) / DAY), sleepless && !index ? 1 : 0);
    // A time that is typed lies within the day up to this.
    const typedUntil = daysAgo ? Math.min(sleep.end + DAY / 2, latest) : latest;
    // Both clock times as the driver last set them. A half-typed hour may push the other end, but not for good.
    let digits = {};
    const noteDigits = () => (digits = { start: clock.digits(sleep.start), end: clock.digits(sleep.end) });
    noteDigits();
    for (const [edge, high] of [["start", latest - STEP], ["end", latest]]) {
      const write = (ms) => {
        move(sleep, edge, ms);
        noteDigits();
        redraw();
      };
      const type = (text) => {
        digits[edge] = text;
        sleep.end = clock.lastAt(digits.end, typedUntil);
        sleep.start = clock.lastAt(digits.start, sleep.end - MINUTE);
        move(sleep, edge, Math.min(sleep[edge], high));
        redraw();
      };
      const picker = { read: () => sleep[edge], write, type, low: onStep(latest - OLDEST_SLEEP), high };
      const hours = SLIDER_H + 24 * daysAgo;
      redraws.push(mountTimePicker(root.querySelector(`[data-edge=${edge}]`), clock, { ...picker, hours }));
    }
    part(root, "remove")?.addEventListener("click", () => {
      sleeps.splice(index, 1);
      list();
      part(view, "add-nap").focus();
    });
    return root;
  }

  function list() {
    redraws = [];
    part(view, "sleeps").replaceChildren(...sleeps.map(card));
    redraw();
  }

  part(view, "add-nap").addEventListener("click", () => {
    sleeps.push(likelyNap(sleeps, latest));
    list();
    part(view, "sleeps").lastElementChild.scrollIntoView({ block: "center" });
  });
  list();
  const outcome = await answer(signal);
  answers.sleepGiven = outcome !== "back";
  return outcome;
}

export async function askShiftEnd({ answers, clock, signal }) {
  const view = show("shift", { canGoBack: true });
  const [low, high] = [onStep(clock.nowMs + HOUR), onStep(clock.nowMs + LONGEST_SHIFT)];
  const type = (digits) => write(Math.max(clock.lastAt(digits, high), low));
  const picker = { read: () => answers.shiftEnd, write, type, low, high, hours: LONGEST_SHIFT / HOUR };
  const draw = mountTimePicker(view.querySelector(".picker"), clock, picker);

  function write(ms) {
    answers.shiftEnd = ms;
    draw();
    showTotal(view, ms - clock.nowMs);
  }

  write(answers.shiftEnd);
  const outcome = await answer(signal);
  answers.shiftGiven = outcome !== "back";
  return outcome;
}
