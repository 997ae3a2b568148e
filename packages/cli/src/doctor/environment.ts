/** The installation, and the flags that can switch capturing off. */
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { isEnabled } from '@kronicler/config/environment';
import { readRuntimeSettings } from '@kronicler/config/runtime-settings';
import { parserFault } from '@kronicler/transform/analyse/lazy-parser';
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

/** Whether `version` is in a range of `engines`, whose alternatives each start with `^` or `>=`. */
export function isInRange(version: string, range: string): boolean {
  return range.split('||').some((alternative) => {
    const least = alternative.replace(/[^\d.]/g, '');
    const isSameMajor = Number.parseInt(version, 10) === Number.parseInt(least, 10);
    return version.localeCompare(least, 'en', { numeric: true }) >= 0 && (isSameMajor || alternative.includes('>='));
  });
}

function checkPlatform(): Finding[] {
  const findings: Finding[] = [];
  const range: string = createRequire(import.meta.url)('kronicler/package.json').engines.node;
  if (!isInRange(process.versions.node, range)) {
    const message = `Node ${process.versions.node} is not supported, and npm leaves the parser out on it. Install again under Node ${range}.`;
    findings.push({ level: 'problem', code: 'unsupported-node', message });
  }
  const fault = parserFault();
  if (fault) {
    const message = `${fault[0].toUpperCase()}${fault.slice(1)} The toolchain, globs, markers and built code were not checked.`;
    findings.push({ level: 'problem', code: 'no-parser', message });
  }
  return findings;
}

export function checkEnvironment(project: Project): Finding[] {
  const findings = checkPlatform();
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
