// Sounds and notifies when the board gains a flag, once the manager has turned that on in this browser.

import { canSound, soundBack, unlockSound } from "./drive/sound.js";

const SETTING = "flag-alerts";
const board = document.getElementById("board");
const button = document.getElementById("flag-alerts");
const muted = document.getElementById("flag-alerts-muted");

const openFlags = () => board.querySelector("[data-flags]").dataset.flags.split(" ").filter(Boolean);
const known = new Set(openFlags());
const isOn = () => localStorage.getItem(SETTING) === "on";

function show() {
  button.ariaPressed = isOn();
  board.toggleAttribute("data-live-unseen", isOn());
  muted.hidden = !isOn() || canSound();
}

function announce() {
  const added = openFlags().filter((flag) => !known.has(flag));
  added.forEach((flag) => known.add(flag));
  if (!added.length || !isOn()) return;
  soundBack();
  if (window.Notification?.permission !== "granted") return;
  try {
    // It names nobody, since it shows on a locked screen too.
    new Notification(button.dataset.message, { tag: SETTING, renotify: true }).onclick = () => window.focus();
  } catch {
    // Phones allow notifications only from a service worker. The sound has to do.
  }
}

button.addEventListener("click", () => {
  localStorage.setItem(SETTING, isOn() ? "off" : "on");
  if (isOn()) {
    unlockSound();
    setTimeout(soundBack, 100);
    window.Notification?.requestPermission();
  }
  show();
});
// After a page loads, a browser may keep it silent until it is touched.
document.addEventListener("click", () => isOn() && unlockSound());
if (isOn()) unlockSound();
button.hidden = false;
setInterval(show, 500);
show();
new MutationObserver(announce).observe(board, { childList: true });
