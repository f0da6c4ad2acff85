export const sum = (values) => values.reduce((total, value) => total + value, 0);

export const mean = (values) => sum(values) / values.length;

export const median = (values) => [...values].sort((a, b) => a - b)[values.length >> 1];
