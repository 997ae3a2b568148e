/** The environment flags that steer the runtime. A wrong value is reported and its default used: it never throws. */
import { type Environment, readFlag, readSwitch, storeDir } from './environment.ts';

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
  retention: { maxRawBytes?: number; rollupDays?: number };
}

const DURATION_UNITS: Record<string, number> = { ms: 1e6, s: 1e9, m: 60e9, min: 60e9 };
const SIZE_UNITS: Record<string, number> = { '': 1, b: 1 };
for (const [index, letter] of ['k', 'm', 'g', 't'].entries()) {
  SIZE_UNITS[`${letter}b`] = 1000 ** (index + 1);
  SIZE_UNITS[`${letter}ib`] = SIZE_UNITS[letter] = 1024 ** (index + 1);
}

function quantity(text: string, units: Record<string, number>): number | undefined {
  const match = /^(\d+(?:\.\d+)?) *([a-z]*)$/.exec(text);
  if (!match || !Object.hasOwn(units, match[2])) return undefined;
  return Number(match[1]) * units[match[2]] || undefined;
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
        on === false ? Number.POSITIVE_INFINITY : quantity(text, DURATION_UNITS),
      ) ?? 1e9,
    shipExitMs:
      (read('KRONICLER_SHIP_EXIT_WAIT', 'off, or a duration such as 500ms or 5s', (text, on) =>
        on === false ? 0 : quantity(text, DURATION_UNITS),
      ) ?? 2e9) / 1e6,
    service: readFlag(environment, 'KRONICLER_SERVICE'),
    release: readFlag(environment, 'KRONICLER_RELEASE'),
    retention: {
      maxRawBytes: read('KRONICLER_MAX_SIZE', 'a size such as 500MB or 2GiB', (text) => quantity(text, SIZE_UNITS)),
      rollupDays: read('KRONICLER_KEEP_DAYS', 'a number of days', (text) => quantity(text, { '': 1, d: 1 })),
    },
  };
}
