import { nearestName } from '@kronicler/config';
import type { SourceFile } from './source-file.ts';

/** What may follow `@capture`, in a comment or as a decorator's argument. */
export interface MarkerOptions {
  name?: string;
  settle?: boolean;
}

export interface Marker {
  kind: 'capture' | 'ignore';
  position: number;
  options: MarkerOptions;
  /** It has found a function. */
  used: boolean;
}

const KINDS = {
  text: { accepts: (value: unknown) => typeof value === 'string' && value.trim() !== '', expected: 'some text' },
  switch: { accepts: (value: unknown) => typeof value === 'boolean', expected: 'true or false' },
};

const OPTIONS: Record<keyof MarkerOptions, keyof typeof KINDS> = { name: 'text', settle: 'switch' };

export function isMarkerOption(key: string): key is keyof MarkerOptions {
  return Object.hasOwn(OPTIONS, key);
}

/** Keeps the valid options and warns of the others. The function is captured either way. */
export function checkMarkerOptions(given: [string, unknown][], source: SourceFile, position: number): MarkerOptions {
  const options: Record<string, unknown> = {};
  for (const [key, value] of given) {
    if (!isMarkerOption(key)) {
      const nearest = nearestName(key, Object.keys(OPTIONS));
      source.warn(
        'unknown-option',
        position,
        `@capture has no option "${key.slice(0, 80)}". Did you mean "${nearest}"?`,
      );
    } else if (KINDS[OPTIONS[key]].accepts(value)) {
      options[key] = value;
    } else {
      source.warn(
        'invalid-option',
        position,
        `the "${key}" option of @capture must be ${KINDS[OPTIONS[key]].expected}.`,
      );
    }
  }
  return options;
}
