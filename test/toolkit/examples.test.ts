/** Runs each example of docs/toolkit.md, and compares what it prints with the block after it. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { program } from '../runtime/program.ts';
import { ROOT } from '../support/project.ts';

const page = readFileSync(join(ROOT, 'docs/toolkit.md'), 'utf8');
const examples = [...page.matchAll(/```js\n(.*?)```\n\n```text\n(.*?)```/gs)].map((match) => ({
  heading: [...page.slice(0, match.index).matchAll(/^#+ (.*)/gm)].at(-1)[1],
  code: match[1],
  printed: match[2],
}));

/** Measured times differ from run to run, and with them the padding and order of a tree's branches. */
function withoutTimes(text) {
  const lines = text.replace(/(?<!, )\b[\d.]+ [nµm]?s\b/g, 'TIME').replace(/ +/g, ' ');
  return text.includes('└') ? lines.replaceAll('└', '├').split('\n').sort() : lines;
}

test('every example has its output', () => {
  expect(examples).toHaveLength(page.match(/```js/g).length);
});

test.for(examples)('$heading', async ({ code, printed }) => {
  expect(withoutTimes(await program(code, {}, { downLevel: true }).succeed())).toEqual(withoutTimes(printed));
});
