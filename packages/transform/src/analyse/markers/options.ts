import { accepts, CODE_OPTIONS, LITERAL_OPTIONS, type LiteralOptions, nearestName } from '@kronicler/config';
import type { SourceFile } from '../source-file.ts';

/** What may follow `@capture`, in a comment or as a decorator's argument. */
export type MarkerOptions = LiteralOptions;

export interface Marker {
  kind: 'capture' | 'ignore';
  position: number;
  options: MarkerOptions;
  /** It has found a function. */
  used: boolean;
}

export function isMarkerOption(key: string): key is keyof MarkerOptions {
  return Object.hasOwn(LITERAL_OPTIONS, key);
}

/** Keeps the valid options and warns of the others. The function is captured either way. */
export function checkMarkerOptions(given: [string, unknown][], source: SourceFile, position: number): MarkerOptions {
  const options: Record<string, unknown> = {};
  for (const [key, value] of given) {
    if (!isMarkerOption(key)) {
      source.warn('unknown-option', position, `@capture has no option "${key.slice(0, 80)}". ${remedyFor(key)}`);
    } else if (accepts(LITERAL_OPTIONS[key], value)) {
      options[key] = value;
    } else {
      const { expected } = LITERAL_OPTIONS[key];
      source.warn('invalid-option', position, `the "${key}" option of @capture must be ${expected}.`);
    }
  }
  return options;
}

function remedyFor(key: string): string {
  if (CODE_OPTIONS.includes(key)) return 'Only code can give it: put it in a preset, and name that with preset="…".';
  return `Did you mean "${nearestName(key, Object.keys(LITERAL_OPTIONS))}"?`;
}
