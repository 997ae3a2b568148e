/** Whether the code that was last built has probes. */
import { join, posix } from 'node:path';
import { readTsconfig } from '@kronicler/plugins/tsc/project-settings';
import type { Finding } from './finding.ts';
import type { Project } from './project.ts';
import type { Setup } from './setup.ts';

/** The call that registers a site, which outlasts bundling and minifying. */
const SITE_CALL = /\.site\(\s*["'`]/;

export function checkBuildOutput(project: Project, setups: Setup[]): Finding[] {
  if (!setups.some(({ builds }) => builds)) return [];
  const outDir = readTsconfig(join(project.root, 'tsconfig.json'))?.compilerOptions?.outDir;
  const folders = [...new Set([outDir ?? 'dist', 'dist', 'build', 'out'].map((dir) => posix.join(dir, '/')))];
  const built = project.files.filter((file) => /\.[cm]?js$/.test(file) && folders.some((dir) => file.startsWith(dir)));
  if (built.length === 0) return [];
  const folderOf = (file: string) => folders.find((dir) => file.startsWith(dir));
  const probed = built.find((file) => SITE_CALL.test(project.read(file)));
  if (probed) return [{ level: 'ok', code: 'built', message: `The code in ${folderOf(probed)} has probes.` }];
  return [
    {
      level: 'note',
      code: 'built-without-probes',
      message: `The code in ${folderOf(built[0])} has no probes. Build it again.`,
    },
  ];
}
