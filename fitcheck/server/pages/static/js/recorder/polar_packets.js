// The bytes of Polar Measurement Data, after Polar's BLE SDK. A parser gives null for what it cannot read.

// Types of measurement.
export const ECG = 0;
export const PPG = 1;

// A frame: the type of measurement, the time of its last sample, the type of frame, then the samples.
const HEADER_BYTES = 10;
const PLAIN = 0x00;
const COMPRESSED = 0x80;
const VALUE_BYTES = 3;
const PPG_CHANNELS = 4; // three of light, then the ambient light
const PPG_BITS = 22;

// A setting: its key, a count, then that many values. These are the keys, and the bytes in a value of each.
const RATE = 0;
const RESOLUTION = 1;
const RANGE = 2;
const CHANNELS = 4;
const SETTING_BYTES = { [RATE]: 2, [RESOLUTION]: 2, [RANGE]: 2, [CHANNELS]: 1 };

const isFrame = (view, type) => view.byteLength > HEADER_BYTES && (view.getUint8(0) & 0x3f) === type;

/** `count` signed 24-bit values. */
function valuesAt(view, start, count) {
  return Array.from({ length: count }, (_, index) => {
    const at = start + index * VALUE_BYTES;
    return view.getInt8(at + 2) * 0x10000 + view.getUint16(at, true);
  });
}

/** A signed number of `width` bits, lowest bit first. */
function bitsAt(view, firstBit, width) {
  let value = 0;
  for (let place = 0; place < width; place += 1) {
    const bit = firstBit + place;
    value += ((view.getUint8(bit >> 3) >> (bit & 7)) & 1) * 2 ** place;
  }
  return value >= 2 ** (width - 1) ? value - 2 ** width : value;
}

/** One whole sample, then blocks of changes. Each block starts with their width in bits and its count of samples. */
function decompress(view, channels) {
  let at = HEADER_BYTES + channels * VALUE_BYTES;
  if (at > view.byteLength) return null;
  const samples = [valuesAt(view, HEADER_BYTES, channels)];
  while (at < view.byteLength) {
    if (at + 2 > view.byteLength) return null;
    const [width, count] = [view.getUint8(at), view.getUint8(at + 1)];
    const firstBit = 8 * (at + 2);
    at += 2 + Math.ceil((width * count * channels) / 8);
    if (at > view.byteLength) return null;
    for (let sample = 0; sample < count; sample += 1) {
      const change = (channel) => bitsAt(view, firstBit + (sample * channels + channel) * width, width);
      samples.push(samples.at(-1).map((value, channel) => value + change(channel)));
    }
  }
  return samples;
}

function plainSamples(view, channels) {
  const size = channels * VALUE_BYTES;
  const length = (view.byteLength - HEADER_BYTES) / size;
  if (!Number.isInteger(length)) return null;
  return Array.from({ length }, (_, index) => valuesAt(view, HEADER_BYTES + index * size, channels));
}

/** `endNs` is the sensor's time at the last sample, as a BigInt. */
export function parseEcgFrame(view) {
  const samples = isFrame(view, ECG) && view.getUint8(9) === PLAIN && plainSamples(view, 1);
  return samples ? { endNs: view.getBigUint64(1, true), microvolts: samples.flat() } : null;
}

/** Each sample is three readings of light and one of ambient light. */
export function parsePpgFrame(view) {
  const read = isFrame(view, PPG) && { [PLAIN]: plainSamples, [COMPRESSED]: decompress }[view.getUint8(9)];
  const samples = read && read(view, PPG_CHANNELS);
  return samples ? { endNs: view.getBigUint64(1, true), samples } : null;
}

/** The control point's answer to a command. */
export function parseAnswer(view) {
  if (view.byteLength < 4 || view.getUint8(0) !== 0xf0) return null;
  const parameters = new Uint8Array(view.buffer, view.byteOffset, view.byteLength).slice(5);
  return { command: view.getUint8(1), status: view.getUint8(3), parameters };
}

/** Which of ECG and PPG are in the control point's list of features. */
export function parseFeatures(view) {
  const flags = view.byteLength > 1 && view.getUint8(0) === 0x0f ? view.getUint8(1) : 0;
  return [ECG, PPG].filter((type) => flags & (1 << type));
}

/** The sample rates in a list of settings. */
export function listedRatesHz(bytes) {
  for (let at = 0; bytes[at] in SETTING_BYTES; at += 2 + bytes[at + 1] * SETTING_BYTES[bytes[at]]) {
    if (bytes[at] !== RATE) continue;
    return Array.from({ length: bytes[at + 1] }, (_, index) => bytes[at + 2 + 2 * index] + 256 * bytes[at + 3 + 2 * index]);
  }
  return [];
}

export function ppgSettings(rateHz) {
  return [RATE, 1, rateHz & 0xff, rateHz >> 8, RESOLUTION, 1, PPG_BITS, 0, CHANNELS, 1, PPG_CHANNELS];
}
