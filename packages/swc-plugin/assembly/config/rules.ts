/** `rules`: options for the functions that globs select. */
import { CODE_OPTIONS, ruleOptions } from '../tables.generated';
import { nearestName } from './nearest-name';
import { describe, OptionTable } from './option-kinds';
import { quote, Type, Value } from './value';

/** What is wrong with a rule, or nothing. */
export function problemWithRule(rule: Value): string {
  if (rule.type !== Type.Object) {
    return `a rule must be an object, such as { "include": "src/db/**", "args": true }, but is ${describe(rule)}.`;
  }
  const known = ruleOptions();
  for (let index = 0; index < rule.items.length; index++) {
    const option = rule.items[index];
    const kind = known.kindOf(option.key);
    if (!kind) return `a rule has no option ${quote(option.key)}. ${remedyFor(option.key, known)}`;
    if (!kind.accepts(option)) return kind.problemWith(option);
  }
  return rule.member('include') ? '' : 'a rule needs "include", the globs of the files that it applies to.';
}

function remedyFor(key: string, known: OptionTable): string {
  if (CODE_OPTIONS.includes(key)) return 'Only code can give it: put it in a preset, and name that with "preset".';
  if (key === 'name') return 'Give a function its name with a marker.';
  if (key === 'exclude') return 'Start a glob of "include" with "!" to leave files out.';
  return `Did you mean "${nearestName(key, known.keys)}"?`;
}
