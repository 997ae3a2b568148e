/** The build options, with the checks and messages of packages/config. */
import { fail } from '../failure';
import { literalOptions, pluginOptions, RUN_TIME_KEYS } from '../tables.generated';
import { nearestName } from './nearest-name';
import { describe, OptionKind, OptionTable } from './option-kinds';
import { problemWithRule } from './rules';
import { quote, Type, Value } from './value';

const SWC_VERSION = new OptionKind('"1.15" or "1.16"', [], ['1.15', '1.16']);

/** What is wrong with one member of an options object, or nothing. */
export function problemWith(option: Value, known: OptionTable): string {
  const kind = known.kindOf(option.key);
  if (!kind) return `unknown option ${quote(option.key)}. ${remedyFor(option.key, known)}`;
  if (option.key !== 'rules' || !kind.accepts(option)) return kind.problemWith(option);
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
  const known = pluginOptions();
  for (let index = 0; index < options.items.length; index++) {
    const option = options.items[index];
    const problem = option.key === 'swc' ? SWC_VERSION.problemWith(option) : problemWith(option, known);
    if (problem !== '') fail(`${place}: ${problem}`);
  }
}

function remedyFor(key: string, known: OptionTable): string {
  if (RUN_TIME_KEYS.includes(key)) {
    const flag = key
      .split('')
      .map<string>((letter: string) => (letter < 'a' ? `_${letter}` : String.fromCharCode(letter.charCodeAt(0) - 32)));
    return `It is a run-time setting: set KRONICLER_${flag.join('')} in the program's environment.`;
  }
  if (key !== 'name' && literalOptions().kindOf(key)) {
    return `It belongs in a rule, such as "rules": [{ "include": "src/**", "${key}": … }].`;
  }
  if (key === 'ship') {
    return "No build may hold it: put it in kronicler.config.json, or set KRONICLER_SHIP in the program's environment.";
  }
  if (key === 'root') return "The root is this file's folder.";
  return `Did you mean "${nearestName(key, known.keys)}"?`;
}
