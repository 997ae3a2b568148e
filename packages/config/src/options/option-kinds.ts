/** The kinds of value that options take. They are data, so that the SWC plugin's copy can be generated. */

export interface OptionKind {
  /** Completes "must be". */
  expected: string;
  /** `text` is not blank, and `texts` is a list of such. */
  forms: ('switch' | 'text' | 'texts' | 'list' | 'anything')[];
  words?: string[];
  /** The least and the greatest of the whole numbers. */
  range?: [number, number];
}

export const SWITCH: OptionKind = { expected: 'true or false', forms: ['switch'] };
export const TEXT: OptionKind = { expected: 'a non-empty string', forms: ['text'] };
export const LIST: OptionKind = { expected: 'a non-empty string or a list of them', forms: ['text', 'texts'] };
export const SWITCH_OR_LIST: OptionKind = {
  expected: 'true, false, a non-empty string or a list of them',
  forms: ['switch', 'text', 'texts'],
};

const isText = (value: unknown): boolean => typeof value === 'string' && value.trim() !== '';

export function accepts({ forms, words, range }: OptionKind, value: unknown): boolean {
  if (forms.includes('anything')) return true;
  if (Array.isArray(value)) return forms.includes('list') || (forms.includes('texts') && value.every(isText));
  if (typeof value === 'number')
    return range !== undefined && Number.isInteger(value) && value >= range[0] && value <= range[1];
  if (typeof value === 'string') return words?.includes(value) ?? (forms.includes('text') && isText(value));
  return typeof value === 'boolean' && forms.includes('switch');
}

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
