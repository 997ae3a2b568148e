/** Whether the project's tsc builds get probes. Plain tsc passes over `plugins` without a word. */
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { configPathOf, readProjectGraph } from '@kronicler/plugins/tsc/project-graph';
import { pluginEntryOf, readTsconfig } from '@kronicler/plugins/tsc/project-settings';
import { findCompiler, type InstalledCompiler } from '@kronicler/plugins/typescript/compiler';
import { entryOptions } from '@kronicler/plugins/typescript/plugin-entry';
import type { Finding } from './finding.ts';
import type { Project } from './project.ts';
import { environmentOf, type Toolchain } from './setup.ts';
import { argumentsOf, TOOLS } from './tools.ts';

interface Build {
  /** Absent when no script runs tsc, and so it is presumably typed. */
  script?: string;
  line: string;
  program: string;
  args: string[];
}

export function checkTsc(project: Project): Toolchain {
  const builds: Build[] = project.commands.flatMap(({ script, line }) =>
    ['tsc', 'tsgo', 'tspc', 'kr', 'kronicler'].flatMap((program) => {
      const args = argumentsOf(program, line);
      const isOurs = program.startsWith('k');
      return args && (!isOurs || args[0] === 'tsc') ? [{ script, line, program: isOurs ? 'kr' : program, args }] : [];
    }),
  );
  const tsconfig = readTsconfig(join(project.root, 'tsconfig.json'));
  const hasOtherTool = project.files.some((file) => TOOLS.some((tool) => tool.files.test(file)));
  if (builds.length === 0 && (pluginEntryOf(tsconfig) || (tsconfig?.compilerOptions?.outDir && !hasOtherTool))) {
    builds.push({ line: 'tsc', program: 'tsc', args: [] });
  }
  const compiler = findCompiler(project.root);
  const parts = builds.flatMap((build) =>
    configsOf(build, project).map((path) => checkBuild(build, path, project, compiler)),
  );
  const findings = new Map(parts.flatMap((part) => part.findings).map((finding) => [finding.message, finding]));
  return { findings: [...findings.values()], setups: parts.flatMap((part) => part.setups) };
}

/** Of the projects that `-b` reaches, those that have the plugin; failing that, the one that is named. */
function configsOf({ args }: Build, { root }: Project): string[] {
  const named = args.find(
    (_, index) => /^(-p|--project|-b|--build)$/.test(args[index - 1]) && !args[index].startsWith('-'),
  );
  const path = configPathOf(resolve(root, named ?? ''));
  if (!args.some((word) => /^(-b|--build)$/.test(word))) return [path];
  const graph = readProjectGraph([path], (each) => {
    const tsconfig = readTsconfig(each);
    const references = Array.isArray(tsconfig?.references) ? tsconfig.references : [];
    return {
      entry: pluginEntryOf(tsconfig),
      projectReferences: references.map((reference) => ({ path: resolve(dirname(each), String(reference?.path)) })),
    };
  });
  const withPlugin = [...graph].flatMap(([each, { entry }]) => (entry ? [each] : []));
  return withPlugin.length > 0 ? withPlugin : [path];
}

function checkBuild(build: Build, path: string, project: Project, compiler?: InstalledCompiler): Toolchain {
  const { script, line, program, args } = build;
  const file = relative(project.root, path);
  let fault: string | undefined;
  const tsconfig = readTsconfig(path, ({ message }) => {
    fault = message;
  });
  if (fault !== undefined && existsSync(path)) {
    const message =
      `${file} cannot be read: ${fault.replace(/\.$/, '')}. ` +
      'It and what it extends must exist, and be JSON in UTF-8, or in UTF-16 with a byte-order mark.';
    return { findings: [{ level: 'problem', code: 'unreadable-tsconfig', message }], setups: [] };
  }
  const { noEmit, emitDeclarationOnly } = tsconfig?.compilerOptions ?? {};
  if (noEmit || emitDeclarationOnly || args.some((word) => /^--(noEmit|emitDeclarationOnly|clean)$/i.test(word))) {
    return { findings: [], setups: [] };
  }

  const entry = pluginEntryOf(tsconfig);
  const where = script === undefined ? '' : ` in the script "${script}"`;
  const instead = [line.replace(/(\S*\/)?\b(tsc|tsgo|tspc)\b/, 'kr tsc')];
  const problem = (code: string, message: string): Toolchain => ({
    findings: [{ level: 'problem', code, message, lines: instead }],
    setups: [],
  });
  const isPatched = program === 'tspc' || (program === 'tsc' && compiler !== undefined && isPatchedInPlace(compiler));
  if (program !== 'kr' && !entry) return problem('not-set-up', `${program}${where} adds no probes. Build with:`);
  if (program !== 'kr' && (compiler?.isNative || program === 'tsgo')) {
    return problem(
      'plugins-ignored',
      `TypeScript 7 takes no transformers, so "plugins" in ${file} is ignored${where}. Build with:`,
    );
  }
  if (program !== 'kr' && !isPatched && script !== undefined) {
    return problem('plugins-ignored', `Plain tsc${where} ignores "plugins" in ${file}. Use ts-patch's tspc, or:`);
  }

  const setup = {
    place: entry || script === undefined ? file : `the script "${script}"`,
    builds: true,
    cwd: entry && dirname(path),
    options: entry ? entryOptions(entry) : {},
    environment: environmentOf(line, args),
  };
  if (program !== 'kr' && !isPatched) {
    // With no script to go by, only the lack of ts-patch is evidence.
    const level = existsSync(join(project.root, 'node_modules/ts-patch')) ? 'note' : 'problem';
    const message = `Plain tsc ignores "plugins" in ${file}. Build with ts-patch's tspc, or:`;
    return { findings: [{ level, code: 'plugins-ignored', message, lines: instead }], setups: [setup] };
  }
  const how = program === 'kr' ? 'kr tsc' : 'ts-patch';
  const finding: Finding = compiler
    ? { level: 'ok', code: 'set-up', message: `TypeScript ${compiler.version} runs through ${how}${where}.` }
    : {
        level: 'problem',
        code: 'not-installed',
        message: 'TypeScript is not installed.',
        lines: ['npm install -D typescript'],
      };
  return { findings: [finding], setups: [setup] };
}

/** By `ts-patch install`. */
function isPatchedInPlace({ dir }: InstalledCompiler): boolean {
  try {
    return readFileSync(join(dir, 'lib/tsc.js'), 'latin1').startsWith('/// tsp-module');
  } catch {
    return false;
  }
}
