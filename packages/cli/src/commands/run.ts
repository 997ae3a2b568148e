import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beginFamily, endFamily } from '@kronicler/plugins/register/family';
import { type Command, Failure } from '../command.ts';
import { Input, UsageError, unknownFlag } from '../input.ts';
import { findProgram, launch } from '../launch.ts';
import { kindOfFlag, mayLoad } from '../node-flags.ts';
import { warn } from '../terminal/screen.ts';

const SCRIPT = /\.[cm]?[jt]sx?$/;
const NEEDS_COMPILER = /\.([cm]?ts|[jt]sx)$/;
/** With these, Node runs the program in other processes, and may run no preload itself. */
const DELEGATES = /^--(test|run(=.*)?)$/;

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
    const { inputs, flags, words } = splitLine(input);
    const [first = ''] = words;
    if (input.arguments.length === 0) {
      throw new UsageError("name the script to run: kr run --include 'src/**' app.js");
    }
    warnOfExpandedGlob(input);

    const env = environmentFor(inputs);
    // Any `--import` has Node start a CommonJS program through the ES module loader, which runs promises before
    // `process.nextTick` and refuses the files of require hooks such as ts-node.
    const register = ownFile('dist/register.cjs');
    const preloadEverywhere = (): void => {
      env.NODE_OPTIONS = `${env.NODE_OPTIONS ?? ''} --require "${register.replace(/[\\"]/g, '\\$&')}"`.trim();
    };
    if (flags.length === 0 && !first.startsWith('-') && !isScript(first)) {
      const program = findProgram(first, env);
      if (!program) throw new Failure(`there is no script "${first}" in ${process.cwd()}, and no such program.`);
      // The command may start Node at any depth, and may change folder first.
      preloadEverywhere();
      return launchFamily(program, words.slice(1), env);
    }

    const args = [...compilerFor(first, flags), ...flags, ...words];
    if (!mayLoad(flags, register)) {
      warn(`nothing is captured, since ${ownFile('')} may not be read. Add it to --allow-fs-read.`);
      return launch(process.execPath, args, env);
    }
    if (flags.some((flag) => DELEGATES.test(flag))) {
      preloadEverywhere();
      return launchFamily(process.execPath, args, env);
    }
    return launch(process.execPath, args.toSpliced(-flags.length - words.length, 0, '--require', register), env);
  },
};

/** Parts what follows our options into Node's flags and the script with its arguments. More of ours may stand between. */
function splitLine(input: Input): { inputs: Input[]; flags: string[]; words: string[] } {
  const inputs = [input];
  const flags: string[] = [];
  let words = input.arguments;
  while (/^-(?!-?$)/.test(words[0] ?? '')) {
    const [word, value] = words;
    // With no script after its value, `-i` is Node's.
    const isOurs = Object.hasOwn(command.flags, word.replace(/^--|=.*/gs, '')) || (/^-[ix]$/.test(word) && words[2]);
    if (isOurs) {
      inputs.push(new Input(words, command));
      words = inputs[inputs.length - 1].arguments;
      continue;
    }
    const kind = kindOfFlag(word);
    if (kind === 'unknown') throw unknownFlag(word, command.flags);
    const takesNext = kind !== 'switch' && !word.includes('=') && value !== undefined && !value.startsWith('--');
    if (takesNext) flags.push(...(kind === 'valued' ? [word, value] : [`${word}=${value}`]));
    else flags.push(word);
    words = words.slice(takesNext ? 2 : 1);
  }
  return { inputs, flags, words };
}

/** For a command that may start Node many times over, so that only this process sees the whole of it. */
function launchFamily(program: string, args: string[], env: NodeJS.ProcessEnv): Promise<number> {
  const notes = beginFamily(env);
  return launch(program, args, env, () => {
    for (const message of endFamily(notes)) warn(message);
  });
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

/** `app` may be `app.js` and `.` a package, as for Node. An executable such as `./start.sh` is a program. */
function isScript(word: string): boolean {
  if (SCRIPT.test(word)) return existsSync(word);
  return !findProgram(word, process.env) && resolveInProject(resolve(word)) !== undefined;
}

function compilerFor(script: string, flags: string[]): string[] {
  const choosesOwn =
    /^(-[rep]+|--(import|require|eval|print|(experimental-)?loader|.*-types|(experimental-)?permission))(=|$)/;
  if (!NEEDS_COMPILER.test(script) || flags.some((flag) => choosesOwn.test(flag))) return [];
  const tsx = resolveInProject('tsx');
  if (tsx) return ['--import', pathToFileURL(tsx).href];
  const stripsTypes = 'typescript' in process.features && process.features.typescript && !script.endsWith('x');
  if (stripsTypes || flags.length > 0 || process.env.NODE_OPTIONS) return [];
  throw new Failure(`Node ${process.versions.node} cannot run ${script} by itself. Install tsx: npm install -D tsx`);
}

function environmentFor(inputs: Input[]): NodeJS.ProcessEnv {
  // What is run here belongs to this folder, even if a captured program started this command.
  const { KRONICLER_ORIGIN: _origin, KRONICLER_NOTES: _notes, ...env } = process.env;
  const valuesOf = (name: string): string[] => inputs.flatMap((input) => input.list(name));
  for (const name of ['include', 'exclude', 'service', 'release', 'dir']) {
    const values = valuesOf(name);
    if (values.length > 1 && !command.flags[name].repeats) throw new UsageError(`--${name} is given twice.`);
    if (values.length > 0)
      env[`KRONICLER_${name.toUpperCase()}`] = name === 'dir' ? resolve(values[0]) : values.join(',');
  }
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
