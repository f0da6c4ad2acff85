// The bytes that straps send. Each parser takes a DataView, and gives null for what it cannot read.

// Flags of the Bluetooth SIG's Heart Rate Measurement.
const WIDE_RATE = 0x01;
const CONTACT = 0x02;
const REPORTS_CONTACT = 0x04;
const HAS_ENERGY = 0x08;
const HAS_INTERVALS = 0x10;

// An ECG frame of Polar Measurement Data: type, time, frame type, then 24-bit samples.
const FRAME_HEADER_BYTES = 10;
const SAMPLE_BYTES = 3;

/** `ticks` are the intervals as sent, oldest first. `contact` is null if the strap does not say. */
export function parseHeartRate(view) {
  if (view.byteLength < 2) return null;
  const flags = view.getUint8(0);
  const firstInterval = 2 + (flags & WIDE_RATE ? 1 : 0) + (flags & HAS_ENERGY ? 2 : 0);
  if (view.byteLength < firstInterval) return null;
  const ticks = [];
  if (flags & HAS_INTERVALS) {
    if ((view.byteLength - firstInterval) % 2) return null;
    for (let at = firstInterval; at < view.byteLength; at += 2) ticks.push(view.getUint16(at, true));
  }
  return {
    bpm: flags & WIDE_RATE ? view.getUint16(1, true) : view.getUint8(1),
    contact: flags & REPORTS_CONTACT ? Boolean(flags & CONTACT) : null,
    ticks,
  };
}

/** `endNs` is the strap's time at the last sample, as a BigInt. */
export function parseEcgFrame(view) {
  const bytes = view.byteLength - FRAME_HEADER_BYTES;
  if (bytes <= 0 || bytes % SAMPLE_BYTES) return null;
  const isPlainEcg = (view.getUint8(0) & 0x3f) === 0 && view.getUint8(9) === 0;
  if (!isPlainEcg) return null;
  const microvolts = [];
  for (let at = FRAME_HEADER_BYTES; at < view.byteLength; at += SAMPLE_BYTES) {
    microvolts.push(view.getInt8(at + 2) * 0x10000 + view.getUint16(at, true));
  }
  return { endNs: view.getBigUint64(1, true), microvolts };
}

/** A Polar control point's answer to a command. */
export function parseAnswer(view) {
  if (view.byteLength < 4 || view.getUint8(0) !== 0xf0) return null;
  return { command: view.getUint8(1), status: view.getUint8(3) };
}

/** Whether a Polar control point's list of features has ECG in it. */
export function offersEcg(view) {
  return view.byteLength > 1 && view.getUint8(0) === 0x0f && Boolean(view.getUint8(1) & 0x01);
}
