/** The environment flags that steer the runtime. A wrong value is reported, and never thrown. */
import { readDuration } from './duration.ts';
import { type Environment, readFlag, readSwitch, storeDir } from './environment.ts';
import { type RetentionLimits, readRetention } from './retention.ts';

export interface RuntimeSettings {
  dir: string;
  overflow: 'drop' | 'wait';
  sampling: boolean;
  worker: boolean;
  /** `Infinity` when stalls are not watched for. */
  stallNs: number;
  /** The longest that an exit waits for the last calls to be shipped. */
  shipExitMs: number;
  service: string | undefined;
  release: string | undefined;
  retention: RetentionLimits;
}

export function readRuntimeSettings(environment: Environment, report: (problem: string) => void): RuntimeSettings {
  function read<T>(key: string, expected: string, parse: (text: string, on?: boolean) => T | undefined): T | undefined {
    const text = readFlag(environment, key);
    if (text === undefined) return undefined;
    const value = parse(text.toLowerCase(), readSwitch(environment, key));
    if (value === undefined) report(`${key} is ${JSON.stringify(text)}, but must be ${expected}. Using the default.`);
    return value;
  }

  read('KRONICLER_ENABLED', 'true or false', (_, on) => on);
  return {
    dir: storeDir(environment),
    overflow:
      read('KRONICLER_OVERFLOW', 'drop or wait', (text) => (text === 'drop' || text === 'wait' ? text : undefined)) ??
      'drop',
    sampling: read('KRONICLER_SAMPLING', 'auto or off', (text, on) => text === 'auto' || on) ?? true,
    worker: read('KRONICLER_WORKER', 'on or off', (_, on) => on) ?? true,
    stallNs:
      read('KRONICLER_STALL', 'off, or a duration such as 500ms or 2s', (text, on) =>
        on === false ? Number.POSITIVE_INFINITY : readDuration(text) || undefined,
      ) ?? 1e9,
    shipExitMs:
      (read('KRONICLER_SHIP_EXIT_WAIT', 'off, or a duration such as 500ms or 5s', (text, on) =>
        on === false ? 0 : readDuration(text),
      ) ?? 2e9) / 1e6,
    service: readFlag(environment, 'KRONICLER_SERVICE'),
    release: readFlag(environment, 'KRONICLER_RELEASE'),
    retention: readRetention(environment, report),
  };
}
