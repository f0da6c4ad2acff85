// The steps that ask for times. A time is an instant, so a night with a clock change has its true length.

import { DAY, HOUR, MINUTE } from "./clock.js";
import { answer, copyOf, part, show } from "./stage.js";

const STEP = 15 * MINUTE;
const LONGEST_SLEEP = 18 * HOUR;
const OLDEST_SLEEP = 5 * DAY;
const LONGEST_SHIFT = DAY;
const NAP = 30 * MINUTE;
const MOST_SLEEPS = 6;

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const onStep = (ms) => Math.floor(ms / STEP) * STEP;

/** Wire a stepper to `read()` and `write(ms)`, within `low` and `high`. Gives the function that redraws it. */
function stepper(root, clock, { read, write, low, high }) {
  const buttons = [...root.querySelectorAll("[data-minutes]")];
  const target = (button) => clamp(onStep(read() + STEP - 1) + button.dataset.minutes * MINUTE, low, high);
  for (const button of buttons) button.addEventListener("click", () => write(target(button)));
  return () => {
    part(root, "time").textContent = clock.time(read());
    part(root, "day").textContent = clock.day(read());
    for (const button of buttons) button.ariaDisabled = target(button) === read();
  };
}

function showTotal(view, ms) {
  const minutes = Math.floor(ms / MINUTE);
  const text = view.dataset.duration.replace("{hours}", Math.floor(minutes / 60));
  part(view, "total").textContent = text.replace("{minutes}", minutes % 60);
}

/** What the verdict's short-sleep rule will count: see `last_night_h` on the server. Overlaps count once. */
function lastNight(sleeps, opening, kind) {
  const first = Math.min(...sleeps.map(({ start }) => start));
  const reported = opening.reported_sleeps.map(({ start, end }) => ({ start: Date.parse(start), end: Date.parse(end) }));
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

export function askSleep({ answers, clock, opening, signal }) {
  const view = show("sleep", { canGoBack: true });
  const { sleeps } = answers;
  const latest = Math.floor(clock.setMs / MINUTE) * MINUTE;
  let redraws = [];

  function redraw() {
    for (const draw of redraws) draw();
    part(view, "slept").hidden = Boolean(answers.missedSleep);
    part(view, "sleepless").hidden = !answers.missedSleep;
    part(view, "no-sleep").checked = Boolean(answers.missedSleep);
    part(view, "add-nap").disabled = sleeps.length >= MOST_SLEEPS;
    showTotal(view, lastNight(sleeps, opening, answers.kind));
  }

  function card(sleep, index) {
    const root = copyOf(index ? "nap" : "main-sleep");
    for (const [edge, high] of [["start", latest - STEP], ["end", latest]]) {
      const write = (ms) => {
        move(sleep, edge, ms);
        redraw();
      };
      const limits = { low: onStep(latest - OLDEST_SLEEP), high };
      redraws.push(stepper(root.querySelector(`[data-edge=${edge}]`), clock, { read: () => sleep[edge], write, ...limits }));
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
  part(view, "no-sleep").addEventListener("change", () => {
    const [main] = sleeps;
    sleeps[0] = answers.missedSleep ?? { start: main.start - DAY, end: main.end - DAY };
    answers.missedSleep = answers.missedSleep ? null : main;
    list();
  });
  list();
  return answer(signal);
}

export function askShiftEnd({ answers, clock, signal }) {
  const view = show("shift", { canGoBack: true });
  const draw = stepper(view.querySelector(".stepper"), clock, {
    read: () => answers.shiftEnd,
    write,
    low: onStep(clock.nowMs + HOUR),
    high: onStep(clock.nowMs + LONGEST_SHIFT),
  });

  function write(ms) {
    answers.shiftEnd = ms;
    draw();
    showTotal(view, ms - clock.nowMs);
  }

  write(answers.shiftEnd);
  return answer(signal);
}
