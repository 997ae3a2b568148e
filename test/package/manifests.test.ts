/** The workspaces' manifests carry the layers. The linter holds each source file to its manifest. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support/project.ts';

const read = (dir) => JSON.parse(readFileSync(join(dir, 'package.json'), 'utf8'));
const top = read(ROOT);
const names = readdirSync(join(ROOT, 'packages'));
const manifestOf = (name) => read(join(ROOT, 'packages', name));
const needsOf = (name) => Object.keys({ ...manifestOf(name).dependencies, ...manifestOf(name).peerDependencies });
const isOurs = (need) => need.startsWith('@kronicler/');

/** All that a workspace imports, directly or through others. */
function reachOf(name, reached = new Set()) {
  for (const need of needsOf(name)) {
    if (reached.has(need)) continue;
    reached.add(need);
    if (isOurs(need)) reachOf(need.slice('@kronicler/'.length), reached);
  }
  return [...reached];
}

test.each(names)('%s exports files that exist, imports one way, and asks for the versions that are shipped', (name) => {
  const { exports = {}, dependencies = {} } = manifestOf(name);
  expect(Object.values(exports).filter((file) => !existsSync(join(ROOT, 'packages', name, file)))).toEqual([]);
  expect(reachOf(name)).not.toContain(`@kronicler/${name}`);
  for (const [need, range] of Object.entries(dependencies)) {
    expect(range, need).toBe(isOurs(need) ? '*' : (top.dependencies[need] ?? top.devDependencies[need]));
  }
});

test.each(['runtime', 'toolkit', 'http'])('%s, which an application loads, needs no library', (name) => {
  expect(reachOf(name).filter((need) => !isOurs(need))).toEqual([]);
});
