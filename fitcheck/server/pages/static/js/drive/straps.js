// Finding a strap for a drive, and making sure that it sends beats.

import { SimulatedStrap } from "../recorder/simulated.js";
import { chooseStrap, rememberedStrap } from "../recorder/strap.js";

const FIRST_BEAT_MS = 20_000;
const LOOK_MS = 200;
// The demo's heart, counted from the end of its lead-in.
const DROWSY_FROM_S = 10;
const DROWSY_RAMP_S = 30;
const DROWSY_FOR_S = 240;

/** Its message is the `data-name` of the error text to show on the page. */
export class StrapProblem extends Error {}

function simulatedStrap(leadInS) {
  function drowsiness(seconds) {
    const sinceS = seconds - leadInS - DROWSY_FROM_S;
    return Math.max(Math.min(sinceS / DROWSY_RAMP_S, (DROWSY_FOR_S - sinceS) / DROWSY_RAMP_S, 1), 0);
  }
  return new SimulatedStrap({ speed: 1, leadInS, drowsiness });
}

/** Must be called from a tap. */
export async function askForStrap({ simulated, leadInS }) {
  if (simulated) return simulatedStrap(leadInS);
  return chooseStrap({ ecg: false }).catch((error) => {
    throw new StrapProblem(error.name === "NotFoundError" ? "not-chosen" : "blocked");
  });
}

/** After a reload: the same strap, or null if that needs a tap. */
export async function sameStrap({ simulated, strapId }) {
  return simulated ? simulatedStrap(0) : rememberedStrap(strapId);
}

export async function listen(strap, chunker) {
  try {
    await strap.open(chunker).catch(() => Promise.reject(new StrapProblem("no-connection")));
    for (let waitedMs = 0; chunker.lastBeatMs === null; waitedMs += LOOK_MS) {
      if (waitedMs > FIRST_BEAT_MS) throw new StrapProblem("no-beats");
      await new Promise((resolve) => setTimeout(resolve, LOOK_MS));
    }
  } catch (error) {
    strap.close();
    throw error;
  }
}
