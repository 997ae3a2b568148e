import { ConfigError } from './config-error.ts';
import { nearestName } from './nearest-name.ts';

/** What `kronicler.config.json` may hold. */
export interface FileOptions {
  /** `false` emits no probes. */
  enabled?: boolean;
  /** Globs of files whose named functions are all captured, relative to the project's root. */
  include?: string | readonly string[];
  /** Globs of files in which nothing is captured, marked or not. */
  exclude?: string | readonly string[];
  /** Narrows `include` to these functions, such as `*Service.*`. */
  functions?: string | readonly string[];
  /** Functions that `include` leaves out, such as `src/a.ts#Parser.next`. */
  excludeFunctions?: string | readonly string[];
  /** `include` also takes callbacks that have no name. */
  anonymous?: boolean;
  /** Times plain functions until the promise that they return settles: all of them, or those listed. */
  settle?: boolean | string | readonly string[];
}

/** What a plugin takes. */
export interface Options extends FileOptions {
  /** The folder that globs and file names are relative to, and that holds `kronicler.config.json`. */
  root?: string;
}

export type OptionKind = 'switch' | 'text' | 'list' | 'switch or list';

export const FILE_OPTIONS: Record<keyof FileOptions, OptionKind> = {
  enabled: 'switch',
  include: 'list',
  exclude: 'list',
  functions: 'list',
  excludeFunctions: 'list',
  anonymous: 'switch',
  settle: 'switch or list',
};

export const PLUGIN_OPTIONS: Record<keyof Options, OptionKind> = { ...FILE_OPTIONS, root: 'text' };

const isSwitch = (value: unknown): boolean => typeof value === 'boolean';
const isText = (value: unknown): boolean => typeof value === 'string' && value.trim() !== '';
const isList = (value: unknown): boolean => isText(value) || (Array.isArray(value) && value.every(isText));

const KINDS: Record<OptionKind, { accepts(value: unknown): boolean; expected: string }> = {
  switch: { accepts: isSwitch, expected: 'true or false' },
  text: { accepts: isText, expected: 'a non-empty string' },
  list: { accepts: isList, expected: 'a non-empty string or a list of them' },
  'switch or list': {
    accepts: (value) => isSwitch(value) || isList(value),
    expected: 'true, false, a non-empty string or a list of them',
  },
};

/** Settings of the running program, which people look for among the build options. */
const RUN_TIME_FLAGS = ['dir', 'overflow', 'sampling', 'service', 'release', 'worker', 'stall', 'maxSize', 'keepDays'];

/** Throws a `ConfigError` that starts with `place` unless `key` is one of `known` and `value` suits it. */
export function checkOption(key: string, value: unknown, known: Record<string, OptionKind>, place: string): void {
  if (!Object.hasOwn(known, key)) {
    throw new ConfigError(`${place}: unknown option ${JSON.stringify(key)}. ${remedyFor(key, Object.keys(known))}`);
  }
  const { accepts, expected } = KINDS[known[key]];
  if (value !== undefined && !accepts(value)) {
    throw new ConfigError(`${place}: "${key}" must be ${expected}, but is ${describe(value)}.`);
  }
}

/** `own` lists the options that this one plugin adds, and checks itself. */
export function checkPluginOptions(options: unknown, place: string, own: readonly string[] = []): Options {
  if (options === undefined || options === null) return {};
  if (typeof options !== 'object' || Array.isArray(options)) {
    throw new ConfigError(
      `${place}: the options must be an object, such as { include: ["src/**"] }, but are ${describe(options)}.`,
    );
  }
  const given = Object.entries(options);
  for (const [key, value] of given) if (!own.includes(key)) checkOption(key, value, PLUGIN_OPTIONS, place);
  return Object.fromEntries(given.filter(([, value]) => value !== undefined));
}

function remedyFor(key: string, known: string[]): string {
  if (RUN_TIME_FLAGS.includes(key)) {
    const flag = `KRONICLER_${key.replace(/[A-Z]/g, '_$&').toUpperCase()}`;
    return `It is a run-time setting: set ${flag} in the program's environment.`;
  }
  if (key === 'root') return "The root is this file's folder.";
  return `Did you mean "${nearestName(key, known)}"?`;
}

function describe(value: unknown, inList = false): string {
  if (value instanceof RegExp) return `the regular expression ${value} (use a glob)`;
  if (Array.isArray(value)) {
    if (inList || value.every(isText)) return 'a list';
    const wrong = value.find((item) => !isText(item));
    return `a list that holds ${describe(wrong, true)}`;
  }
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'object' && value !== null) return 'an object';
  return typeof value === 'string' ? JSON.stringify(value.slice(0, 80)) : String(value);
}
