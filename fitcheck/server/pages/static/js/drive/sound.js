// What the driver hears. Every sound is scheduled whole, so it ends by itself whatever becomes of the page.

export const ALERT_MS = 8000;
// Two pitches in turn, where the ear is keen and a small speaker is loud.
const ALERT_HZ = [1400, 1900];
const BEEP_MS = 250;
const TEST_MS = 1000;
const FALLING_HZ = [660, 440];
const CHIME = { wave: "sine", volume: 0.35, noteMs: 450 };
const FADE_S = 0.015; // or each note would click

let context = null;

/** Enables audio. Browsers allow that during a tap, and some also after a reload. */
export function unlockSound() {
  context ??= new AudioContext();
  context.resume().catch(() => {});
}

export const canSound = () => context?.state === "running";

export const soundAlert = () => beep(ALERT_MS);

export const soundTest = () => beep(TEST_MS);

export const soundLost = () => play(FALLING_HZ, CHIME);

export const soundBack = () => play(FALLING_HZ.toReversed(), CHIME);

function beep(lengthMs) {
  const pitches = Array.from({ length: lengthMs / BEEP_MS }, (_, index) => ALERT_HZ[index % 2]);
  navigator.vibrate?.(Array(lengthMs / TEST_MS).fill([700, 300]).flat());
  play(pitches, { wave: "square", volume: 1, noteMs: BEEP_MS });
}

function play(pitches, { wave, volume, noteMs }) {
  // A suspended context would keep the notes, and play them at some later tap.
  if (!canSound()) return;
  pitches.forEach((frequency, index) => {
    const startS = context.currentTime + (index * noteMs) / 1000;
    const endS = startS + (0.9 * noteMs) / 1000;
    const note = new OscillatorNode(context, { type: wave, frequency });
    const level = new GainNode(context, { gain: 0 });
    level.gain.setTargetAtTime(volume, startS, FADE_S / 3);
    level.gain.setTargetAtTime(0, endS - FADE_S, FADE_S / 3);
    note.connect(level).connect(context.destination);
    note.start(startS);
    note.stop(endS);
  });
}
