/** The installation, and the flags that can switch capturing off. */
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { isEnabled } from '@kronicler/config/environment';
import { readRuntimeSettings } from '@kronicler/config/runtime-settings';
import type { Finding } from './finding.ts';
import type { Project } from './project.ts';
import { environmentOf, type Setup } from './setup.ts';

/** Built code and `--import` both look for the package from the project. */
export function checkInstallation({ root, manifest }: Project, setups: Setup[]): Finding[] {
  const folders = createRequire(join(root, 'index.js')).resolve.paths('kronicler') ?? [];
  const isInstalled =
    'pnp' in process.versions || folders.some((dir) => existsSync(join(dir, 'kronicler/package.json')));
  const builds = setups.some((setup) => setup.builds);
  if (!isInstalled) {
    const message = 'kronicler is not installed in this project. Only `kr run` works without that.';
    return [{ level: builds ? 'problem' : 'note', code: 'not-installed', message, lines: ['npm install kronicler'] }];
  }
  if (builds && manifest.devDependencies?.kronicler && !manifest.dependencies?.kronicler) {
    const message =
      'kronicler is a dev dependency, but built code imports kronicler/runtime. Unless that is bundled, production needs:';
    return [{ level: 'note', code: 'dev-dependency', message, lines: ['npm install --save-prod kronicler'] }];
  }
  return [];
}

export function checkEnvironment(project: Project): Finding[] {
  const findings: Finding[] = [];
  readRuntimeSettings(process.env, (message) => findings.push({ level: 'problem', code: 'invalid-flag', message }));
  if (!isEnabled(process.env)) {
    const message = `KRONICLER_ENABLED is ${JSON.stringify(process.env.KRONICLER_ENABLED)}, so nothing is captured. Unset it, and build again.`;
    findings.push({ level: 'problem', code: 'disabled', message });
  }

  const places = [
    ...project.commands.map(({ script, line }) => [`The script "${script}"`, line]),
    ...project.files
      .filter((file) => /^(\.env(?!.*\.(example|sample|template)$)(\..+)?|Dockerfile)$/.test(file))
      .map((file) => [
        file,
        project
          .read(file)
          .replace(/^\s*#.*/gm, '')
          .replace(/[ \t]*=[ \t]*/g, '='),
      ]),
  ];
  for (const [place, text] of places) {
    if (isEnabled(environmentOf(text))) continue;
    const message = `${place} turns KRONICLER_ENABLED off, so nothing is captured where that applies.`;
    findings.push({ level: 'note', code: 'disabled', message });
  }
  return findings;
}
