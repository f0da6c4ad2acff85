export const sum = (values) => values.reduce((total, value) => total + value, 0);

export const mean = (values) => sum(values) / values.length;

export const median = (values) => [...values].sort((a, b) => a - b)[values.length >> 1];

export const RECORDING_MS = 120_000; // the window that a check measures

// A take ends after this long without a beat, or with this much lost: the spectrum needs 80 s of the 120 s.
export const GIVE_UP_MS = 30_000;
export const MOST_LOST_MS = 40_000;

export const ECG_HZ = 130; // real straps run at 128 to 131 Hz
