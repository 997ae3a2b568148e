/** `rules`: options for the functions that globs select. */

import { ConfigError } from '../config-error.ts';
import { nearestName } from '../nearest-name.ts';
import { CODE_OPTIONS, LITERAL_OPTIONS, type LiteralOptions } from './capture-options.ts';
import { accepts, describeValue, LIST, type OptionKind } from './option-kinds.ts';

export interface Rule extends Omit<LiteralOptions, 'name'> {
  /** Globs of files whose named functions are captured with these options. */
  include: string | readonly string[];
  /** Narrows the rule to these functions, such as `*Repository.*`. */
  functions?: string | readonly string[];
}

const { name: _, ...SHARED } = LITERAL_OPTIONS;
export const RULE_OPTIONS: Record<string, OptionKind> = { include: LIST, functions: LIST, ...SHARED };

/** Throws a `ConfigError` that starts with `place` unless `rule` is a `Rule`. */
export function checkRule(rule: unknown, place: string): void {
  if (typeof rule !== 'object' || rule === null || Array.isArray(rule)) {
    const example = '{ "include": "src/db/**", "args": true }';
    throw new ConfigError(`${place}: a rule must be an object, such as ${example}, but is ${describeValue(rule)}.`);
  }
  for (const [key, value] of Object.entries(rule)) {
    if (!Object.hasOwn(RULE_OPTIONS, key)) {
      throw new ConfigError(`${place}: a rule has no option ${JSON.stringify(key)}. ${remedyFor(key)}`);
    }
    if (value !== undefined && !accepts(RULE_OPTIONS[key], value)) {
      throw new ConfigError(
        `${place}: "${key}" must be ${RULE_OPTIONS[key].expected}, but is ${describeValue(value)}.`,
      );
    }
  }
  if ((rule as Partial<Rule>).include === undefined) {
    throw new ConfigError(`${place}: a rule needs "include", the globs of the files that it applies to.`);
  }
}

function remedyFor(key: string): string {
  if (CODE_OPTIONS.includes(key)) return 'Only code can give it: put it in a preset, and name that with "preset".';
  if (key === 'name') return 'Give a function its name with a marker.';
  if (key === 'exclude') return 'Start a glob of "include" with "!" to leave files out.';
  return `Did you mean "${nearestName(key, Object.keys(RULE_OPTIONS))}"?`;
}
