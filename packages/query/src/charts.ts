/** What a chart needs worked out. This needs Node, so the dashboard's page imports `charts/log-steps` alone. */
export { type ChartRange, chartRange, parseBucketNs } from './charts/chart-range.ts';
export { logHistogram } from './charts/log-histogram.ts';
export { MAX_STEPS, stepsFor } from './charts/log-steps.ts';
