export const sum = (values) => values.reduce((total, value) => total + value, 0);

export const mean = (values) => sum(values) / values.length;

export const median = (values) => [...values].sort((a, b) => a - b)[values.length >> 1];

export const RECORDING_MS = 120_000; // the window that a check measures
