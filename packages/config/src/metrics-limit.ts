import { ConfigError } from './config-error.ts';
import { type Environment, readFlag } from './environment.ts';

const FLAG = 'KRONICLER_METRICS_FUNCTIONS';
const DEFAULT_FUNCTIONS = 200;
const MAX_FUNCTIONS = 5000;

/** How many functions have series of their own, in Prometheus and OTLP metrics. */
export function readMetricsLimit(environment: Environment): number {
  const text = readFlag(environment, FLAG);
  if (text === undefined) return DEFAULT_FUNCTIONS;
  if (/^\d+$/.test(text) && Number(text) <= MAX_FUNCTIONS) return Number(text);
  throw new ConfigError(`${FLAG} is ${JSON.stringify(text)}, but must be a whole number up to ${MAX_FUNCTIONS}.`);
}
