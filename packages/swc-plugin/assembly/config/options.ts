/** The build options, with the checks and messages of packages/config. */
import { fail } from '../failure';
import { nearestName } from './nearest-name';
import { isList, isSwitch, isText, OptionKind, OptionTable } from './option-kinds';
import { quote, Type, Value } from './value';

const SWITCH = new OptionKind(isSwitch, 'true or false');
const TEXT = new OptionKind(isText, 'a non-empty string');
const LIST = new OptionKind(isList, 'a non-empty string or a list of them');
const SWITCH_OR_LIST = new OptionKind(
  (value: Value): bool => isSwitch(value) || isList(value),
  'true, false, a non-empty string or a list of them',
);

const SWC_VERSION = new OptionKind(
  (value: Value): bool => value.type === Type.Text && (value.text === '1.15' || value.text === '1.16'),
  '"1.15" or "1.16"',
);

export function fileOptions(): OptionTable {
  return new OptionTable()
    .add('enabled', SWITCH)
    .add('include', LIST)
    .add('exclude', LIST)
    .add('functions', LIST)
    .add('excludeFunctions', LIST)
    .add('anonymous', SWITCH)
    .add('settle', SWITCH_OR_LIST);
}

/** Settings of the running program, which people look for among the build options. Each is followed by its flag. */
const RUN_TIME_FLAGS = [
  ['dir', 'DIR'],
  ['overflow', 'OVERFLOW'],
  ['sampling', 'SAMPLING'],
  ['service', 'SERVICE'],
  ['release', 'RELEASE'],
  ['worker', 'WORKER'],
  ['stall', 'STALL'],
  ['maxSize', 'MAX_SIZE'],
  ['keepDays', 'KEEP_DAYS'],
];

/** What is wrong with one member of an options object, or nothing. */
export function problemWith(option: Value, known: OptionTable): string {
  const kind = known.kindOf(option.key);
  if (!kind) return `unknown option ${quote(option.key)}. ${remedyFor(option.key, known)}`;
  return kind.accepts(option) ? '' : `"${option.key}" must be ${kind.expected}, but is ${describe(option, false)}.`;
}

export function checkPluginOptions(options: Value, place: string): void {
  if (options.type !== Type.Object) {
    fail(
      `${place}: the options must be an object, such as { include: ["src/**"] }, but are ${describe(options, false)}.`,
    );
    return;
  }
  const known = fileOptions().add('root', TEXT).add('swc', SWC_VERSION);
  for (let index = 0; index < options.items.length; index++) {
    const problem = problemWith(options.items[index], known);
    if (problem !== '') fail(`${place}: ${problem}`);
  }
}

function remedyFor(key: string, known: OptionTable): string {
  for (let index = 0; index < RUN_TIME_FLAGS.length; index++) {
    if (RUN_TIME_FLAGS[index][0] !== key) continue;
    return `It is a run-time setting: set KRONICLER_${RUN_TIME_FLAGS[index][1]} in the program's environment.`;
  }
  if (key === 'root') return "The root is this file's folder.";
  return `Did you mean "${nearestName(key, known.keys)}"?`;
}

function describe(value: Value, inList: bool): string {
  if (value.type === Type.List) {
    const wrong = value.items.findIndex((item: Value) => !isText(item));
    return inList || wrong < 0 ? 'a list' : `a list that holds ${describe(value.items[wrong], true)}`;
  }
  if (value.type === Type.Object) return 'an object';
  return value.type === Type.Text ? quote(value.text.slice(0, 80)) : value.text;
}
