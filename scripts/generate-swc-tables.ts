/** Writes the tables of the rules and the templates of the probes as AssemblyScript, so that each exists once. */
import { writeFileSync } from 'node:fs';
import { CONFIG_FILE, MAX_CONFIG_MIB } from '../packages/config/src/file/config-file.ts';
import { MAX_DEPTH } from '../packages/config/src/file/jsonc.ts';
import { CODE_OPTIONS, LITERAL_OPTIONS } from '../packages/config/src/options/capture-options.ts';
import type { OptionKind } from '../packages/config/src/options/option-kinds.ts';
import { FILE_OPTIONS, PLUGIN_OPTIONS, RUN_TIME_KEYS } from '../packages/config/src/options/options.ts';
import { RULE_OPTIONS } from '../packages/config/src/options/rules.ts';
import * as flags from '../packages/config/src/site-flags.ts';
import * as rules from '../packages/transform/src/analyse/tables.ts';
import { RUNTIME_MODULE } from '../packages/transform/src/emit/file-code.ts';
import * as probes from '../packages/transform/src/emit/probes.ts';

const CONSTANTS = {
  ...flags,
  ...rules,
  CODE_OPTIONS,
  CONFIG_FILE,
  MAX_CONFIG_MIB,
  MAX_DEPTH,
  RUN_TIME_KEYS,
  RUNTIME_MODULE,
};
const OPTION_TABLES = { literal: LITERAL_OPTIONS, rule: RULE_OPTIONS, file: FILE_OPTIONS, plugin: PLUGIN_OPTIONS };

const literal = (value: unknown): string => JSON.stringify(value);

/** A function, since SWC starts the plugin afresh for every file, and most need none of these. */
function optionTable([name, kinds]: [string, Record<string, OptionKind>]): string {
  const entries = Object.entries(kinds).map(
    ([key, { expected, forms, words = [], range = [] }]) =>
      `.add(${literal(key)}, new OptionKind(${[expected, forms, words, range].map(literal)}))`,
  );
  return `export function ${name}Options(): OptionTable { return new OptionTable()${entries.join('')}; }`;
}

/** SWC would drop a variable's parentheses. */
function template([name, text]: [string, string]): string {
  const goal = /(;|\}|\.\.\.\d)$/.test(text) ? 'Statements' : 'Expression';
  return `export const ${name} = new Template(Goal.${goal}, ${literal(text.replace(/\((\$\w)\) =/g, '$1 ='))});`;
}

export function generateSwcTables(folder: string): void {
  const write = (file: string, lines: string[]): void => writeFileSync(`${folder}/${file}`, `${lines.join('\n')}\n`);
  write('tables.generated.ts', [
    "import { OptionKind, OptionTable } from './config/option-kinds';",
    ...Object.entries(CONSTANTS).map(([name, value]) => `export const ${name} = ${literal(value)};`),
    ...Object.entries(OPTION_TABLES).map(optionTable),
  ]);
  write('emit/probes.generated.ts', [
    "import { Template } from './template';",
    "import { Goal } from './template-parser';",
    ...Object.entries(probes).map(template),
  ]);
}
