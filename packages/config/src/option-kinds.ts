/** The kinds of value that build options take. */
import type { OptionRule as OptionKind } from './capture-options.ts';

export type { OptionKind };

const isText = (value: unknown): boolean => typeof value === 'string' && value.trim() !== '';

export const SWITCH: OptionKind = { accepts: (value) => typeof value === 'boolean', expected: 'true or false' };
export const TEXT: OptionKind = { accepts: isText, expected: 'a non-empty string' };
export const LIST: OptionKind = {
  accepts: (value) => isText(value) || (Array.isArray(value) && value.every(isText)),
  expected: 'a non-empty string or a list of them',
};
export const SWITCH_OR_LIST: OptionKind = {
  accepts: (value) => SWITCH.accepts(value) || LIST.accepts(value),
  expected: 'true, false, a non-empty string or a list of them',
};

/** Completes "but is". */
export function describeValue(value: unknown, inList = false): string {
  if (value instanceof RegExp) return `the regular expression ${value} (use a glob)`;
  if (Array.isArray(value)) {
    if (inList || value.every(isText)) return 'a list';
    const wrong = value.find((item) => !isText(item));
    return `a list that holds ${describeValue(wrong, true)}`;
  }
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'object' && value !== null) return 'an object';
  return typeof value === 'string' ? JSON.stringify(value.slice(0, 80)) : String(value);
}
