// Typing on the screen's keys, on a keyboard, or by a scanner that acts as one.

import { part } from "./stage.js";

export function mountKeypad(form, signal) {
  const input = form.querySelector(".entry");
  form.addEventListener("click", (event) => {
    const key = event.target.closest(".keypad button");
    if (!key) return;
    if ("erase" in key.dataset) input.value = input.value.slice(0, -1);
    else if ("key" in key.dataset) input.value = (input.value + key.dataset.key).slice(0, input.maxLength);
    else for (const pad of form.querySelectorAll(".keypad")) pad.hidden = !pad.hidden;
    // After a tap, a scanner's Enter must send the form and not press this key again.
    if (event.detail || "switch" in key.dataset) input.focus({ preventScroll: true });
  });
  // A scanner types wherever the focus happens to be.
  document.addEventListener("keydown", (event) => {
    if (event.key?.length === 1 && event.key !== " ") input.focus({ preventScroll: true });
  }, { signal });
  input.focus({ preventScroll: true });
  return input;
}

const LOOK_EVERY_MS = 200;
const CAMERA_MS = 30_000;

/** Offer the camera where the browser can read bar codes. No picture leaves the device. */
export function mountCamera(form, onCode, signal) {
  const [button, video] = [part(form, "scan"), part(form, "camera")];
  button.hidden = !("BarcodeDetector" in window && navigator.mediaDevices);
  button.addEventListener("click", async () => {
    let stream;
    button.disabled = true;
    part(form, "no-camera").hidden = true;
    try {
      const detector = new BarcodeDetector();
      stream = video.srcObject = await navigator.mediaDevices.getUserMedia({ video: { facingMode: "user" } });
      video.hidden = false;
      await video.play();
      const until = performance.now() + CAMERA_MS;
      while (!signal.aborted && performance.now() < until) {
        const [code] = await detector.detect(video);
        if (code) return onCode(code.rawValue);
        await new Promise((resolve) => setTimeout(resolve, LOOK_EVERY_MS));
      }
    } catch {
      part(form, "no-camera").hidden = false;
    } finally {
      for (const track of stream?.getTracks() ?? []) track.stop();
      video.hidden = true;
      button.disabled = false;
    }
  });
}
