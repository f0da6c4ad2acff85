// Tells the server whether Bluetooth and the camera work here, so that the admin knows before a driver does.

import { whyNoBluetooth } from "../recorder/bluetooth.js";
import { whyNoCamera } from "../recorder/camera.js";
import { fetchJson } from "./server.js";

const { url, csrf } = document.getElementById("abilities").dataset;

/** As far as can be told without a permission prompt. */
async function cameraState() {
  const problem = await whyNoCamera();
  if (problem) return problem;
  const permission = await navigator.permissions?.query({ name: "camera" }).catch(() => null);
  if (permission?.state === "denied") return "blocked";
  const devices = await navigator.mediaDevices.enumerateDevices?.().catch(() => null);
  return devices?.every(({ kind }) => kind !== "videoinput") ? "no-camera" : "works";
}

async function report() {
  const fields = { bluetooth: (await whyNoBluetooth()) ?? "works", camera: await cameraState() };
  await fetchJson(url, { fields, headers: { "X-CSRFToken": csrf } });
}

report();
document.addEventListener("visibilitychange", () => document.hidden || report()); // back from the settings
