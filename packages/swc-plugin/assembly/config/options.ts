/** The build options, with the checks and messages of packages/config. */
import { fail } from '../failure';
import { MARKER_OPTIONS } from './capture-options';
import { nearestName } from './nearest-name';
import { describe, isList, isSwitch, isText, isWord, LIST, OptionKind, OptionTable, SWITCH } from './option-kinds';
import { problemWithRule } from './rules';
import { quote, Type, Value } from './value';

const TEXT = new OptionKind(isText, 'a non-empty string');
const SWITCH_OR_LIST = new OptionKind(
  (value: Value): bool => isSwitch(value) || isList(value),
  'true, false, a non-empty string or a list of them',
);
const RULES = new OptionKind((value: Value): bool => value.type === Type.List, 'a list of rules');
const SWC_VERSION = new OptionKind((value: Value): bool => isWord(value, ['1.15', '1.16']), '"1.15" or "1.16"');

/** `ship` is for the running program, which checks it. */
export function fileOptions(): OptionTable {
  return buildOptions().add('ship', new OptionKind((): bool => true, 'an object'));
}

function buildOptions(): OptionTable {
  return new OptionTable()
    .add('enabled', SWITCH)
    .add('include', LIST)
    .add('exclude', LIST)
    .add('functions', LIST)
    .add('excludeFunctions', LIST)
    .add('anonymous', SWITCH)
    .add('settle', SWITCH_OR_LIST)
    .add('rules', RULES);
}

/** Settings of the running program, which people look for among the build options, and their flags. */
const RUN_TIME_KEYS = ['dir', 'overflow', 'sampling', 'service', 'release', 'worker', 'stall', 'maxSize', 'keepDays'];
const RUN_TIME_FLAGS = [
  'DIR',
  'OVERFLOW',
  'SAMPLING',
  'SERVICE',
  'RELEASE',
  'WORKER',
  'STALL',
  'MAX_SIZE',
  'KEEP_DAYS',
];

/** What is wrong with one member of an options object, or nothing. */
export function problemWith(option: Value, known: OptionTable): string {
  const kind = known.kindOf(option.key);
  if (!kind) return `unknown option ${quote(option.key)}. ${remedyFor(option.key, known)}`;
  if (kind !== RULES || !kind.accepts(option)) return kind.problemWith(option);
  for (let index = 0; index < option.items.length; index++) {
    const problem = problemWithRule(option.items[index]);
    if (problem !== '') return `rules[${index}]: ${problem}`;
  }
  return '';
}

export function checkPluginOptions(options: Value, place: string): void {
  if (options.type !== Type.Object) {
    fail(`${place}: the options must be an object, such as { include: ["src/**"] }, but are ${describe(options)}.`);
    return;
  }
  const known = buildOptions().add('root', TEXT);
  for (let index = 0; index < options.items.length; index++) {
    const option = options.items[index];
    const problem = option.key === 'swc' ? SWC_VERSION.problemWith(option) : problemWith(option, known);
    if (problem !== '') fail(`${place}: ${problem}`);
  }
}

function remedyFor(key: string, known: OptionTable): string {
  const flag = RUN_TIME_KEYS.indexOf(key);
  if (flag >= 0) return `It is a run-time setting: set KRONICLER_${RUN_TIME_FLAGS[flag]} in the program's environment.`;
  if (key !== 'name' && MARKER_OPTIONS.kindOf(key)) {
    return `It belongs in a rule, such as "rules": [{ "include": "src/**", "${key}": … }].`;
  }
  if (key === 'ship') {
    return "No build may hold it: put it in kronicler.config.json, or set KRONICLER_SHIP in the program's environment.";
  }
  if (key === 'root') return "The root is this file's folder.";
  return `Did you mean "${nearestName(key, known.keys)}"?`;
}
