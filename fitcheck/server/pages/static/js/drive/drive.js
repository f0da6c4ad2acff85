// The phone in the cab: one tap, and then no touch until the drive ends. Its page is drives/driving.html.

import { showOnly } from "../parts.js";
import { keepAwake } from "../recorder/wake_lock.js";
import { whyNoBluetooth } from "../recorder/bluetooth.js";
import { Chunker } from "./chunker.js";
import { Journal } from "./journal.js";
import { Uploader, post } from "./uploader.js";
import { ALERT_MS, canSound, soundAlert, soundBack, soundLost, soundTest, unlockSound } from "./sound.js";
import { askForStrap, listen, sameStrap, StrapProblem } from "./straps.js";
import { isAlertDue, stateOf, HEALTHY_STATES } from "./status.js";

const SYNC_EVERY_MS = 5000; // one chunk, and one request
const SOUND_WAKES_MS = 300;
// A drive left this long without a beat was forgotten, not paused.
const FORGOTTEN_MS = 2 * 3600_000;

const root = document.getElementById("driving");
const part = (name) => root.querySelector(`[data-part="${name}"]`);
const LEAD_IN_S = Number(root.dataset.leadInS); // of the demo's drive
let journal, uploader;
let live = null; // { strap, chunker, sinceMs }, while a strap is connected
let screen = null; // aborts to let the screen sleep
let news = null;
let wasHealthy = true;
let alertTimer;

function showStep(step, problem = null) {
  root.dataset.step = step;
  showOnly(part("steps"), step);
  part("problem").hidden = !problem;
  showOnly(part("problem"), problem);
  const inCab = step === "live" || step === "resume";
  document.documentElement.classList.toggle("in-cab", inCab);
  part("end").hidden = !inCab;
  part("end").open = false;
  part("simulated").hidden = !(inCab && journal.drive.simulated);
  screen?.abort();
  screen = new AbortController();
  part("may-sleep").hidden = true;
  if (inCab) keepAwake(screen.signal, (granted) => (part("may-sleep").hidden = granted));
}

function showState() {
  if (!canSound()) unlockSound(); // a phone call suspends it
  const { sinceMs, chunker: { lastBeatMs: beatMs } } = live;
  const state = stateOf({ uploader, beatMs, sinceMs, news, elapsedS: journal.elapsedS, audible: canSound() });
  if (root.dataset.state !== state) showOnly(part("state"), state);
  root.dataset.state = state;
  const healthy = HEALTHY_STATES.includes(state);
  if (healthy !== wasHealthy) (healthy ? soundBack : soundLost)();
  wasHealthy = healthy;
}

function onNews(latest) {
  news = latest;
  if (live) showState();
  if (journal.drive.ended || !isAlertDue(news, journal.elapsedS, journal.drive)) return;
  journal.note({ alertedFor: news.episode.id, alertedMs: Date.now() });
  soundAlert();
  const time = { hour: "2-digit", minute: "2-digit", hourCycle: "h23", timeZone: root.dataset.zone };
  part("last-time").textContent = new Date().toLocaleTimeString([], time);
  part("alert").hidden = part("last").hidden = false;
  clearTimeout(alertTimer);
  alertTimer = setTimeout(() => (part("alert").hidden = true), ALERT_MS);
}

function onRefusal(message) {
  if (live) soundLost();
  disconnectStrap();
  journal.clear();
  showRefusal(message);
}

function showRefusal(message) {
  part("refusal").textContent = message;
  showStep("ready", "refused");
}

function onClosed() {
  part("drive-page").href = journal.drive.pageUrl;
  journal.clear();
  showStep("ready", "ended");
}

function saveChunks() {
  for (const chunk of live?.chunker.cut(journal.drive.startedMs) ?? []) journal.add(chunk);
}

function disconnectStrap() {
  saveChunks();
  live?.strap.close();
  live = news = null;
  part("last").hidden = true;
}

function tick() {
  saveChunks();
  if (live) showState();
  uploader.sync();
}

async function openDrive(simulated) {
  const startedMs = Date.now() - (simulated ? 1000 * LEAD_IN_S : 0);
  const { data, redirected } = await post(root.dataset.startUrl, { simulated });
  if (data?.sync_url) {
    const { sync_url: syncUrl, page_url: pageUrl } = data;
    journal.note({ syncUrl, pageUrl, startedMs, activeMs: Date.now(), simulated, count: 0 });
    uploader.answeredMs = Date.now();
  } else if (data?.refusal) showRefusal(data.refusal);
  else if (redirected) location.reload();
  else showStep("ready", "offline");
}

async function connect(finding) {
  const isNew = !journal.drive;
  const chunker = new Chunker();
  let strap;
  showStep("connecting");
  try {
    strap = await finding;
    await listen(strap, chunker);
  } catch (error) {
    if (!(error instanceof StrapProblem)) throw error;
    return showStep(journal.drive ? "resume" : "ready", error.message);
  }
  if (isNew) await openDrive(strap.simulated);
  if (!journal.drive) return strap.close(); // refused, now or while connecting
  journal.note({ strapId: strap.id });
  live = { strap, chunker, sinceMs: Date.now() };
  wasHealthy = true;
  showStep("live");
  tick();
}

function testSound() {
  unlockSound();
  setTimeout(soundTest, SOUND_WAKES_MS);
}

function onTap(simulated) {
  testSound();
  connect(askForStrap({ simulated, leadInS: journal.drive ? 0 : LEAD_IN_S }));
}

function end() {
  disconnectStrap();
  journal.note({ ended: true });
  showStep("sending");
  uploader.sync();
}

async function resume() {
  if (journal.drive.ended || Date.now() - journal.drive.activeMs > FORGOTTEN_MS) return end();
  showStep("resume");
  uploader.sync();
  unlockSound();
  const strap = await sameStrap(journal.drive);
  await new Promise((resolve) => setTimeout(resolve, SOUND_WAKES_MS));
  if (root.dataset.step !== "resume") return;
  if (strap) await connect(strap);
  if (root.dataset.step === "resume") soundLost();
}

async function mount() {
  journal = new Journal(root.dataset.driver);
  uploader = new Uploader(journal, { news: onNews, refused: onRefusal, closed: onClosed });
  part("start").addEventListener("click", () => onTap(false));
  part("simulate")?.addEventListener("click", () => onTap(true));
  part("resume").addEventListener("click", () => onTap(journal.drive.simulated));
  part("test").addEventListener("click", testSound);
  part("unmute").addEventListener("click", testSound);
  part("finish").addEventListener("click", end);
  window.addEventListener("pagehide", saveChunks);
  // Warn now: a hidden page is soon frozen, and can then play no sound.
  document.addEventListener("visibilitychange", () => live && document.hidden && soundLost());
  window.addEventListener("online", () => uploader.sync());
  setInterval(tick, SYNC_EVERY_MS);
  const reason = await whyNoBluetooth();
  part("start").hidden = Boolean(reason);
  part("no-bluetooth").hidden = !reason;
  showOnly(part("no-bluetooth"), reason);
  if (journal.drive) resume();
  else showStep("ready");
}

// Two tabs would give the same number to different chunks, so a second one waits for the first to close.
if (navigator.locks) navigator.locks.request("drive", () => mount().then(() => new Promise(() => {})));
else mount();
