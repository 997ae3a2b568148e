import { resolve } from 'node:path';
import { storeDir } from '@kronicler/config/environment';
import { countOf } from '@kronicler/text/figures';
import { toJson } from '@kronicler/text/json';
import { parserFault } from '@kronicler/transform/analyse/lazy-parser';
import type { Command } from '../command.ts';
import { checkBuildOutput } from '../doctor/build-output.ts';
import { checkEnvironment, checkInstallation } from '../doctor/environment.ts';
import type { Finding } from '../doctor/finding.ts';
import { checkManifest } from '../doctor/manifest.ts';
import { readProject } from '../doctor/project.ts';
import { checkSelection } from '../doctor/selection.ts';
import { checkStore } from '../doctor/store.ts';
import { checkToolchain } from '../doctor/toolchain.ts';
import { print, type Screen, screenOf } from '../terminal/screen.ts';
import { plain, wrap } from '../terminal/text.ts';

const STYLES = { ok: 'green', note: 'yellow', problem: 'red' } as const;
const INDENT = ' '.repeat('problem  '.length);

export const command: Command = {
  usage: '[options]',
  about: `Answers "why do I see no data?". It finds the project's toolchain and prints the line to add, and checks the
    environment, the globs and markers, the built code and the store's folder. It reads config files but never runs them.

    The exit code is 1 if it finds a problem.`,
  flags: {
    dir: { value: 'DIR', help: 'The store (default: KRONICLER_DIR, or .kronicler_data)' },
    json: { help: 'Print JSON' },
  },
  examples: ['kr doctor'],

  async run(input) {
    const project = readProject(process.cwd());
    const canParse = parserFault() === undefined;
    const { findings: toolchain, setups } = canParse ? checkToolchain(project) : { findings: [], setups: [] };
    const findings = [
      ...checkManifest(project),
      ...checkInstallation(project, setups),
      ...toolchain,
      ...checkEnvironment(project),
      ...(canParse ? checkSelection(project, setups) : []),
      ...checkBuildOutput(project, setups),
      ...checkStore(resolve(input.text('dir') ?? storeDir(process.env)), project),
    ];
    const problems = findings.filter(({ level }) => level === 'problem').length;
    if (input.has('json')) {
      print([toJson({ root: project.root, findings }, 2)]);
    } else {
      const screen = screenOf(process.stdout);
      const verdict = problems === 0 ? 'No problems found.' : `${countOf(problems, 'problem')} found.`;
      print([
        plain(`Checking ${project.root}`),
        '',
        ...findings.flatMap((finding) => linesOf(finding, screen)),
        '',
        verdict,
      ]);
    }
    return problems > 0 ? 1 : 0;
  },
};

function linesOf({ level, message, lines = [] }: Finding, screen: Screen): string[] {
  const [first, ...rest] = wrap(plain(message), Math.max(40, screen.width - INDENT.length));
  return [
    screen.paint(STYLES[level], level.padEnd(INDENT.length)) + first,
    ...rest.map((line) => INDENT + line),
    ...lines.map((line) => `${INDENT}  ${screen.paint('cyan', plain(line))}`),
  ];
}
