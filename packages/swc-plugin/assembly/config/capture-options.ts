/** The options that a comment, a decorator and a rule share. A new one needs only a line in this table. */
import { isSwitch, isText, isWord, OptionKind, OptionTable, SWITCH } from './option-kinds';
import { Type, Value } from './value';

export const SOME_TEXT = new OptionKind(isText, 'some text');
const GC = new OptionKind(
  (value: Value): bool => isSwitch(value) || isWord(value, ['pauses']),
  'true, false or "pauses"',
);
const ARGS = new OptionKind(
  (value: Value): bool => isSwitch(value) || isWord(value, ['types', 'shapes', 'values']),
  'true, false, "types", "shapes" or "values"',
);
const LENGTH = new OptionKind((value: Value): bool => isWholeNumber(value, 8, 4096), 'a whole number from 8 to 4096');
const COUNT = new OptionKind(
  (value: Value): bool => isWholeNumber(value, 0, 1e9),
  'a whole number from 0 to 1000000000',
);

export function withSharedOptions(table: OptionTable): OptionTable {
  return table
    .add('settle', SWITCH)
    .add('preset', SOME_TEXT)
    .add('cpu', SWITCH)
    .add('memory', SWITCH)
    .add('gc', GC)
    .add('args', ARGS)
    .add('errors', SWITCH)
    .add('maxLength', LENGTH)
    .add('warmup', COUNT);
}

export const MARKER_OPTIONS = withSharedOptions(new OptionTable().add('name', SOME_TEXT));

/** Options that only code can give. A comment or a rule reaches them through `preset`. */
export const CODE_OPTIONS = ['sanitize', 'sync', 'timer'];

function isWholeNumber(value: Value, least: f64, most: f64): bool {
  const number = value.type === Type.Number ? value.number : NaN;
  return number >= least && number <= most && number === floor(number);
}
