/** Checks the options that code gives a site, and keeps the presets that name sets of them. */

import { CODE_OPTIONS, LITERAL_OPTIONS, type LiteralOptions } from '@kronicler/config/options/capture-options';
import { accepts } from '@kronicler/config/options/option-kinds';
import { checkKeys } from '../check-keys.ts';
import { builtIns, lasting, threadWide } from '../loading/thread-wide.ts';
import type { CaptureOptions } from '../site-options.ts';

/** A named set of options, and the switch of the functions that use it. */
export interface Preset {
  /** While this is false, the functions that name the preset are not captured. */
  enabled: boolean;
}

export interface PresetState extends Preset {
  options: CaptureOptions;
}

export function presetState(name: string): PresetState {
  const presets = threadWide('presets', () => new (builtIns().Map)<string, PresetState>());
  const state = presets.get(name) ?? lasting({ enabled: true, options: lasting({}) });
  presets.set(name, state);
  return state;
}

/** Gives a name to options, replacing any that it had, and returns its switch. Without options it only finds that. */
export function preset(name: string, options?: Omit<CaptureOptions, 'name' | 'preset'>): Preset {
  checkName(name, 'preset');
  const state = presetState(name);
  if (options === undefined) return state;
  checkOptions(options, `preset "${name}"`);
  if ('name' in options || 'preset' in options) throw new TypeError(`preset "${name}" cannot hold a name or a preset.`);
  state.options = lasting(options);
  return state;
}

// Not `let`: an import cycle can bring a call here before this module's top level has run.
var trim: ((this: string) => string) | undefined;

export function checkName(name: unknown, place: string): void {
  trim ??= builtIns().String.prototype.trim;
  if (typeof name !== 'string' || trim.call(name) === '') throw new TypeError(`${place}: the name must be some text.`);
}

const OPTION_NAMES = /* @__PURE__ */ builtIns().Object.keys(LITERAL_OPTIONS).concat(CODE_OPTIONS);

function expectationOf(key: string, value: unknown): string | undefined {
  if (key === 'timer') {
    const { start, end } = builtIns().Object(value);
    return typeof start === 'function' && typeof end === 'function' ? undefined : 'an object with start() and end()';
  }
  if (!(key in LITERAL_OPTIONS)) return typeof value === 'function' ? undefined : 'a function';
  const rule = LITERAL_OPTIONS[key as keyof LiteralOptions];
  return accepts(rule, value) ? undefined : rule.expected;
}

/** Throws a `TypeError` that starts with `place`. It does so whether or not Kronicler is enabled. */
export function checkOptions(options: unknown, place: string): asserts options is CaptureOptions {
  checkKeys(options, OPTION_NAMES, place);
  for (const [key, value] of builtIns().Object.entries(options)) {
    const expected = value === undefined ? undefined : expectationOf(key, value);
    if (expected) throw new TypeError(`${place}: the "${key}" option must be ${expected}.`);
  }
}

/** Whether a site with these options needs more than its times recorded. */
export function needsDetails(options: CaptureOptions): boolean {
  return Object.entries(options).some(([key, value]) => key !== 'name' && key !== 'settle' && value);
}
