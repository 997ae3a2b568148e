/** One set of calls against another: two selections, or recent calls and earlier ones. */
export {
  COMPARE_METRICS,
  type CompareMetric,
  type CompareSide,
  type Comparison,
  compare,
  ENOUGH_RUNS,
  type FunctionChange,
  type SideFigures,
  slowerThan,
} from './compare/compare.ts';
export { type Baselines, baselines } from './statistics/baselines.ts';
