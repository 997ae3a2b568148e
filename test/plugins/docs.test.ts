import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadSettings } from '@kronicler/config';
import { compileRules, planFile } from '@kronicler/transform';
import { expect, onTestFinished, test } from 'vitest';
import { makeFolder, ROOT, removeFolder } from '../support/project.ts';
import { snippets } from '../support/snippets.ts';

const page = (name) => readFileSync(join(ROOT, 'docs', name), 'utf8');

function namesIn(source, options) {
  const { sites, warnings } = planFile(source, compileRules(loadSettings(options, { environment: {} }))('a.ts'));
  expect(warnings).toEqual([]);
  return sites.map(({ name }) => name);
}

test('the examples of markers capture what they say', () => {
  expect(namesIn(snippets('marking.md', 'By comment')[0])).toEqual(['priceCart', 'checkout', 'total']);
  expect(namesIn(snippets('marking.md', 'By decorator')[0])).toEqual(['Orders.save', 'orders.load']);
});

test('the table of names is true', () => {
  const rows = [
    ...page('marking.md')
      .split('## Names')[1]
      .split('## ')[0]
      .matchAll(/^\| `(.+?)` +\| `(.+)` +\|$/gm),
  ];
  expect(rows.length).toBeGreaterThan(10);
  for (const [, source, names] of rows) expect(namesIn(source, { include: '**' })).toEqual(names.split('`, `'));
});

test('the example of a config file is valid', () => {
  const cwd = makeFolder({ 'kronicler.config.json': /```jsonc\n(.*?)```/s.exec(page('configuration.md'))[1] });
  onTestFinished(() => removeFolder(cwd));
  const rules = compileRules(loadSettings({}, { cwd, environment: {} }))('src/db/users.ts');
  expect(rules.optionsFor('UserRepository.find')).toMatchObject({ args: 'types', errors: true });
});
