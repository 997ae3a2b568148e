import type { Site } from '../plan.ts';
import { quote } from './fill.ts';

/** A bound, since many calls can share one declaration. */
const MAX_KEY_CHARS = 1000;

/**
 * Fast Refresh remounts a component when its list of hooks changes, and Oxc lists only those outside any block. Inside
 * `try` it would find none, and adding a hook would crash the page. So they are named again, in code that never runs.
 */
export function hookSignatureCode({ hooks }: Site, text: string): string {
  return hooks
    .map(({ callee, span: { start, end } }) => {
      // The list also holds the text of an initial state: the first argument of one hook, and the second of the other.
      const key = quote(text.slice(start, Math.min(end, start + MAX_KEY_CHARS)));
      return `0&&${callee}(${/\buse(State|Reducer)$/.test(callee) ? `${key},${key}` : ''});`;
    })
    .join('');
}
