/** HTML and SVG in which every value is text, unless it is markup made here. */
import { plain } from '@kronicler/text/plain-text';

export class Markup {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

type Value = Markup | string | number | false | undefined | readonly Value[];

function render(value: Value): string {
  if (value instanceof Markup) return value.text;
  if (value === false || value === undefined) return '';
  if (typeof value === 'number') return String(Math.round(value * 10) / 10);
  if (typeof value !== 'string') return value.map(render).join('');
  // XML has no way to hold the last two.
  return plain(value)
    .replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`)
    .replace(/[\ufffe\uffff]/g, '\ufffd');
}

/** Numbers are taken to be coordinates, and rounded to a tenth. The template's own indentation is dropped. */
export function markup(parts: TemplateStringsArray, ...values: Value[]): Markup {
  return new Markup(parts.map((part, at) => part.replace(/\n\s+/g, '\n') + render(values[at])).join(''));
}
