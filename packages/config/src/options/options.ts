import { ConfigError } from '../config-error.ts';
import { nearestName } from '../nearest-name.ts';
import { LITERAL_OPTIONS } from './capture-options.ts';
import { accepts, describeValue, LIST, type OptionKind, SWITCH, SWITCH_OR_LIST, TEXT } from './option-kinds.ts';
import { checkRule, type Rule } from './rules.ts';
import { checkShipOption, type ShipOption } from './ship-option.ts';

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
  /** Captures more functions, with options. A later rule outranks an earlier one, and a marker outranks both. */
  rules?: readonly Rule[];
  /** Where the running program ships its store. It reads this from the file, so no build holds it. */
  ship?: ShipOption;
}

/** What a plugin takes. */
export interface Options extends Omit<FileOptions, 'ship'> {
  /** The folder that globs and file names are relative to, and that holds `kronicler.config.json`. */
  root?: string;
}

const BUILD_OPTIONS: Record<Exclude<keyof FileOptions, 'ship'>, OptionKind> = {
  enabled: SWITCH,
  include: LIST,
  exclude: LIST,
  functions: LIST,
  excludeFunctions: LIST,
  anonymous: SWITCH,
  settle: SWITCH_OR_LIST,
  rules: { expected: 'a list of rules', forms: ['list'] },
};

/** `ship` has checks of its own, which never repeat its value. */
export const FILE_OPTIONS: Record<keyof FileOptions, OptionKind> = {
  ...BUILD_OPTIONS,
  ship: { expected: 'an object', forms: ['anything'] },
};

export const PLUGIN_OPTIONS: Record<keyof Options, OptionKind> = { ...BUILD_OPTIONS, root: TEXT };

/** Settings of the running program, which people look for among the build options. */
export const RUN_TIME_KEYS: string[] = [
  'dir',
  'overflow',
  'sampling',
  'service',
  'release',
  'worker',
  'stall',
  'maxSize',
  'keepDays',
];

/** Throws a `ConfigError` that starts with `place` unless `key` is one of `known` and `value` suits it. */
export function checkOption(key: string, value: unknown, known: Record<string, OptionKind>, place: string): void {
  if (!Object.hasOwn(known, key)) {
    throw new ConfigError(`${place}: unknown option ${JSON.stringify(key)}. ${remedyFor(key, Object.keys(known))}`);
  }
  const { expected } = known[key];
  if (value !== undefined && !accepts(known[key], value)) {
    throw new ConfigError(`${place}: "${key}" must be ${expected}, but is ${describeValue(value)}.`);
  }
  if (key === 'ship') checkShipOption(value, place);
  if (key === 'rules' && Array.isArray(value)) {
    for (const [index, rule] of value.entries()) checkRule(rule, `${place}: rules[${index}]`);
  }
}

/** `own` lists the options that this one plugin adds, and checks itself. */
export function checkPluginOptions(options: unknown, place: string, own: readonly string[] = []): Options {
  if (options === undefined || options === null) return {};
  if (typeof options !== 'object' || Array.isArray(options)) {
    throw new ConfigError(
      `${place}: the options must be an object, such as { include: ["src/**"] }, but are ${describeValue(options)}.`,
    );
  }
  const given = Object.entries(options);
  for (const [key, value] of given) if (!own.includes(key)) checkOption(key, value, PLUGIN_OPTIONS, place);
  return Object.fromEntries(given.filter(([, value]) => value !== undefined));
}

function remedyFor(key: string, known: string[]): string {
  if (RUN_TIME_KEYS.includes(key)) {
    const flag = `KRONICLER_${key.replace(/[A-Z]/g, '_$&').toUpperCase()}`;
    return `It is a run-time setting: set ${flag} in the program's environment.`;
  }
  if (key !== 'name' && Object.hasOwn(LITERAL_OPTIONS, key)) {
    return `It belongs in a rule, such as "rules": [{ "include": "src/**", "${key}": … }].`;
  }
  if (key === 'ship')
    return "No build may hold it: put it in kronicler.config.json, or set KRONICLER_SHIP in the program's environment.";
  if (key === 'root') return "The root is this file's folder.";
  return `Did you mean "${nearestName(key, known)}"?`;
}
