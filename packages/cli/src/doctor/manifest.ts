import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Finding } from './finding.ts';
import type { Project } from './project.ts';

/** tsc and the other checks read a package.json in UTF-16, but Node will not start a program beside one. */
export function checkManifest({ root }: Project): Finding[] {
  const path = join(root, 'package.json');
  if (!existsSync(path) || !readFileSync(path).includes(0)) return [];
  const message = 'package.json is in UTF-16, which Node and npm cannot read. Save it as UTF-8.';
  return [{ level: 'problem', code: 'unreadable-manifest', message }];
}
