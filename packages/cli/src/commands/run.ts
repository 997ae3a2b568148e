import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Command, Failure, UsageError } from '../command.ts';
import { type Input, unknownFlag } from '../input.ts';
import { findProgram, launch } from '../launch.ts';
import { warn } from '../terminal/screen.ts';

const SCRIPT = /\.[cm]?[jt]sx?$/;
const NEEDS_COMPILER = /\.([cm]?ts|[jt]sx)$/;
/** Node's flags that NODE_OPTIONS refuses, and so are missing from `allowedNodeEnvironmentFlags`. */
const NODE_COMMAND_LINE_FLAG =
  /^(-[ep]$|--(eval|print|test|watch|env-file|run|experimental-|expose|stack-size|trace-))/;

export const command: Command = {
  usage: '[options] [Node flags] SCRIPT [arguments]',
  about: `Runs a program and captures the functions that are marked with @capture, or that --include or
    kronicler.config.json selects. Arguments, signals and the exit code are passed on.

    SCRIPT is ESM, CommonJS or TypeScript, which runs through the project's tsx or else Node's own type stripping.
    It can also be a command that starts Node, such as \`npm start\`.`,
  flags: {
    include: { value: 'GLOB', short: 'i', repeats: true, help: 'Capture every named function in these files' },
    exclude: { value: 'GLOB', short: 'x', repeats: true, help: 'Capture nothing in these files' },
    dir: { value: 'DIR', help: 'Write the store here (default: KRONICLER_DIR, or .kronicler_data)' },
    service: { value: 'NAME', help: "Label the run with this service (default: the package's name)" },
    release: { value: 'NAME', help: "Label the run with this release (default: the package's version)" },
  },
  examples: [
    "kr run --include 'src/**' src/server.js --port 3000",
    "kr run --include 'src/**' --exclude '**/*.test.*' src/main.ts",
    "kr run --include 'src/**' --release my-branch npm start",
  ],
  passesOn: true,

  async run(input) {
    const words = input.arguments;
    const [first] = words;
    if (first === undefined) throw new UsageError("name the script to run: kr run --include 'src/**' app.js");
    if (/^-./.test(first) && !isNodeFlag(first)) throw unknownFlag(first, command.flags);
    warnOfExpandedGlob(input);

    const env = environmentFor(input);
    const [flag, register] = preload(words);
    if (first.startsWith('-') || isScript(first)) {
      return launch(process.execPath, [...compilerFor(first), flag, register, ...words], env);
    }
    const program = findProgram(first, env);
    if (!program) throw new Failure(`there is no script "${first}" in ${process.cwd()}, and no such program.`);
    // The command may start Node at any depth, and may change folder first.
    env.NODE_OPTIONS = `${env.NODE_OPTIONS ?? ''} ${flag} "${register.replace(/[\\"]/g, '\\$&')}"`.trim();
    return launch(program, words.slice(1), env);
  },
};

/**
 * Any `--import` has Node start a CommonJS program through the ES module loader, which runs promises before
 * `process.nextTick` and refuses the files of require hooks such as ts-node. But `--require` needs `require(esm)`.
 */
function preload(words: string[]): [flag: string, file: string] {
  const isForbidden = words.some((word) => /^--no-(experimental-)?require-module$/.test(word));
  if (process.features.require_module && !isForbidden) return ['--require', ownFile('dist/register.cjs')];
  return ['--import', pathToFileURL(ownFile('dist/register.mjs')).href];
}

function ownFile(name: string): string {
  return join(dirname(createRequire(import.meta.url).resolve('kronicler/package.json')), name);
}

function resolveInProject(request: string): string | undefined {
  try {
    return createRequire(resolve('package.json')).resolve(request);
  } catch {
    return undefined;
  }
}

function isNodeFlag(word: string): boolean {
  return process.allowedNodeEnvironmentFlags.has(word) || NODE_COMMAND_LINE_FLAG.test(word);
}

/** `app` may be `app.js` and `.` a package, as for Node. An executable such as `./start.sh` is a program. */
function isScript(word: string): boolean {
  if (SCRIPT.test(word)) return existsSync(word);
  return !findProgram(word, process.env) && resolveInProject(resolve(word)) !== undefined;
}

function compilerFor(script: string): string[] {
  if (!NEEDS_COMPILER.test(script) || script.startsWith('-')) return [];
  const tsx = resolveInProject('tsx');
  if (tsx) return ['--import', pathToFileURL(tsx).href];
  const stripsTypes = 'typescript' in process.features && process.features.typescript && !script.endsWith('x');
  if (stripsTypes || process.env.NODE_OPTIONS) return [];
  throw new Failure(`Node ${process.versions.node} cannot run ${script} by itself. Install tsx: npm install -D tsx`);
}

function environmentFor(input: Input): NodeJS.ProcessEnv {
  const env = { ...process.env };
  for (const name of ['include', 'exclude', 'service', 'release']) {
    if (input.has(name)) env[`KRONICLER_${name.toUpperCase()}`] = input.list(name).join(',');
  }
  if (input.has('dir')) env.KRONICLER_DIR = resolve(input.text('dir') ?? '');
  return env;
}

/** Unquoted, `--include src/* app.js` arrives as `--include src/a.js src/b.js app.js`, and would run `src/b.js`. */
function warnOfExpandedGlob(input: Input): void {
  const [script, next] = input.arguments;
  const glob = input.list('include').at(-1);
  if (!glob || !next || glob === script || dirname(glob) !== dirname(script)) return;
  // A folder beside the script, as in `--include src main.js`, was typed that way.
  if (dirname(glob) === '.' && !SCRIPT.test(glob)) return;
  if ([glob, script, next].every(existsSync) && input.arguments.slice(1).some((word) => SCRIPT.test(word))) {
    warn(`running ${script}. If the shell expanded a glob after --include, put that glob in quotes.`);
  }
}
