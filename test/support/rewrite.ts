import { join } from 'node:path';
import { loadSettings } from '@kronicler/config';
import { compileRules, planFile, rewrite } from '@kronicler/transform';

/** The text of the file `name` in the ESM project `dir`, as a plugin with these options leaves it. */
export function rewriteFile(dir, name, text, options = {}) {
  const rules = compileRules(loadSettings(options, { cwd: dir, environment: {} }))(join(dir, name));
  const plan = rules && planFile(text, rules, { isModule: () => true });
  if (plan?.warnings.length) throw new Error(plan.warnings[0].message);
  return (plan && rewrite(text, plan)?.code) ?? text;
}
