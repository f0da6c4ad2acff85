// The standard heart-rate packet. The parser takes a DataView, and gives null for what it cannot read.

// Flags of the Bluetooth SIG's Heart Rate Measurement.
const WIDE_RATE = 0x01;
const CONTACT = 0x02;
const REPORTS_CONTACT = 0x04;
const HAS_ENERGY = 0x08;
const HAS_INTERVALS = 0x10;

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
