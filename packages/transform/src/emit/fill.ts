/** Makes code of the templates in probes.ts. */
import type { Plan } from '../plan.ts';

/** Stands for an expression of the user's, and with a semicolon for statements. No other emitted code can hold it. */
export const HOLE = '\0';
export const STATEMENTS: string = `${HOLE};`;

/** Text and placeholders by turns. */
const splitTemplates = new Map<string, string[]>();

function partsOf(template: string): string[] {
  const parts = template
    .replace(/\s+/g, ' ')
    .replace(/(?<![\w$]) | (?![\w$@%])|(?<=\.\.\.\d) /g, '')
    .replaceAll(';}', '}')
    .replaceAll("'", '"')
    .split(/(\$\$?|(?:,?\.\.\.|[@%])\d)/);
  splitTemplates.set(template, parts);
  return parts;
}

export function fill({ localPrefix, filePrefix }: Plan, template: string, ...values: string[]): string {
  const parts = splitTemplates.get(template) ?? partsOf(template);
  let code = parts[0];
  for (let index = 1; index < parts.length; index += 2) {
    const placeholder = parts[index];
    if (placeholder[0] === '$') code += placeholder === '$' ? localPrefix : filePrefix;
    else {
      const value = values[Number(placeholder.at(-1))];
      if (value) code += placeholder[0] === ',' ? `,${value}` : value;
    }
    code += parts[index + 1];
  }
  return code;
}

/** A literal that stays on one line, and cannot end the `<script>` element around it. */
export function quote(value: string | object): string {
  return JSON.stringify(value).replace(
    /[\u2028\u2029]|<(?=[/!])/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
