/** The parts of TypeScript 7 that `kr tsc` uses. */
import * as fs from 'node:fs';
import * as module from 'node:module';
import * as path from 'node:path';
import * as url from 'node:url';

export type NativeOptions = Record<string, unknown>;

export interface NativeConfig {
  fileNames: string[];
  options: NativeOptions;
  projectReferences?: { path: string }[];
}

export interface NativeProgram {
  getSourceFileNames(): string[];
  getJavaScriptEmit(files: string[]): { outputFiles: Map<string, { text: string; sourceFileName?: string }> };
}

export interface NativeApi {
  parseCommandLine(args: string[]): NativeConfig;
  parseConfigFile(path: string): NativeConfig;
  getTsBuildInfoEmitOutputFilePath(options: NativeOptions): string | undefined;
  createProgram(files: string[], options: NativeOptions, more: Pick<NativeConfig, 'projectReferences'>): NativeProgram;
}

export interface NativeCompiler {
  executable: string;
  /** Runs `use` with a compiler process of its own, in which `substitute` can stand in for any file that is read. */
  withApi<T>(use: (api: NativeApi) => T, substitute?: (file: string) => string | undefined): T;
}

const OTHER_CALLBACKS = [
  'directoryExists',
  'fileExists',
  'getAccessibleEntries',
  'realpath',
  'stat',
  'writeFile',
  'removeFile',
];

export async function loadNativeCompiler(dir: string): Promise<NativeCompiler> {
  const manifest = path.join(dir, 'package.json');
  const { name } = JSON.parse(fs.readFileSync(manifest, 'utf8'));
  const { resolve } = module.createRequire(manifest);
  const files = [resolve(`${name}/sync`), resolve(`${name}/fs`), path.join(dir, 'lib/getExePath.js')];
  const [{ API }, { serverFS }, locate] = await Promise.all(files.map((file) => import(url.pathToFileURL(file).href)));
  return {
    // Not through the package's own launcher, which on older versions of Node does not pass signals on.
    executable: locate.default({ fs, module, path, url }),
    withApi(use, substitute) {
      const callbacks = substitute && {
        ...Object.fromEntries(OTHER_CALLBACKS.map((callback) => [callback, serverFS.useOS])),
        readFile: (file: string) => substitute(file) ?? serverFS.useOS,
      };
      const api = new API({ cwd: process.cwd(), fs: callbacks });
      try {
        return use(api);
      } finally {
        api.close();
      }
    },
  };
}
