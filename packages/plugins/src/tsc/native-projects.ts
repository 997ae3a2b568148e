/** What a TypeScript 7 command line asks for. Whatever is wrong with it, tsc reports. */
import { existsSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Settings } from '@kronicler/config';
import type { NativeApi, NativeConfig, NativeOptions } from './native-api.ts';
import { readProjectGraph } from './project-graph.ts';
import { settingsOf } from './project-settings.ts';

export interface NativeProject extends NativeConfig {
  /** Its tsconfig, or '' for the files of the command line. */
  id: string;
  settings: Settings;
  buildInfo: string | undefined;
}

export interface NativeRequest {
  /** Those of the command line, over those of the tsconfig unless this is a build. */
  options: NativeOptions;
  /** Those that emit JavaScript. */
  projects: NativeProject[];
}

const EMITS_NOTHING = [
  'init',
  'version',
  'help',
  'all',
  'showConfig',
  'listFilesOnly',
  'noEmit',
  'emitDeclarationOnly',
];
const BUILD_SWITCH = /^--?(force|f|verbose|v|dry|d|clean|stopBuildOnErrors)$/i;

export function readRequest(api: NativeApi, args: string[]): NativeRequest {
  const isBuild = /^--?(b|build)$/i.test(args[0] ?? '');
  const { common, writes } = isBuild ? splitBuildFlags(args.slice(1)) : { common: args, writes: true };
  const commandLine = api.parseCommandLine(common);

  function read(path: string): NativeConfig | undefined {
    if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return undefined;
    const config = api.parseConfigFile(path);
    return { ...config, options: { ...config.options, ...commandLine.options } };
  }

  const configs = new Map<string, NativeConfig | undefined>();
  if (isBuild) {
    const named = commandLine.fileNames.length > 0 ? commandLine.fileNames : ['.'];
    for (const [path, config] of readProjectGraph(named, read)) configs.set(path, config);
  } else {
    const path = commandLine.fileNames.length > 0 ? undefined : chooseConfig(commandLine.options.project);
    configs.set(path ?? '', path ? read(path) : commandLine);
  }

  const projects: NativeProject[] = [];
  for (const [id, config] of configs) {
    if (!writes || !config || config.fileNames.length === 0) continue;
    if (EMITS_NOTHING.some((name) => config.options[name])) continue;
    // A build keeps this file for every project.
    const buildInfo = api.getTsBuildInfoEmitOutputFilePath({
      ...config.options,
      ...(isBuild && { incremental: true }),
    });
    projects.push({ ...config, id, settings: settingsOf(id || undefined), buildInfo: buildInfo || undefined });
  }
  return { options: (isBuild ? undefined : projects[0]?.options) ?? commandLine.options, projects };
}

/** The API parses only the flags that a build has in common with a compilation. */
function splitBuildFlags(args: string[]): { common: string[]; writes: boolean } {
  const common: string[] = [];
  let writes = true;
  for (let index = 0; index < args.length; index++) {
    const [word, next] = [args[index], args[index + 1]];
    if (/^--?builders$/i.test(word)) {
      index++;
    } else if (BUILD_SWITCH.test(word)) {
      if (/^--?(dry|d|clean)$/i.test(word) && next !== 'false') writes = false;
      if (next === 'true' || next === 'false') index++;
    } else {
      common.push(word);
    }
  }
  return { common, writes };
}

function chooseConfig(project: unknown): string | undefined {
  if (typeof project === 'string') {
    return statSync(project, { throwIfNoEntry: false })?.isDirectory() ? join(project, 'tsconfig.json') : project;
  }
  for (let dir = process.cwd(); ; dir = dirname(dir)) {
    if (existsSync(join(dir, 'tsconfig.json'))) return join(dir, 'tsconfig.json');
    if (dirname(dir) === dir) return undefined;
  }
}
