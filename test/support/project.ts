import { spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const KR = join(ROOT, 'dist/kr.mjs');
/** The Node that runs the programs under test. The tests themselves may run on another. */
export const NODE = process.env.TEST_NODE ?? process.execPath;

/** An empty folder outside the checkout, with the given files in it. */
export function makeFolder(files = {}) {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), 'kronicler-')));
  writeFiles(dir, files);
  return dir;
}

export function writeFiles(dir, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, name)), { recursive: true });
    writeFileSync(join(dir, name), content);
  }
}

export function removeFolder(dir) {
  rmSync(dir, { recursive: true, force: true });
}

/** Makes a package resolvable from `dir`. */
export function linkPackage(dir, name, target = join(ROOT, 'node_modules', name)) {
  const link = join(dir, 'node_modules', name);
  mkdirSync(dirname(link), { recursive: true });
  symlinkSync(target, link, 'junction');
}

/** A user's project, in which `kronicler` is the built checkout. */
export function makeProject(files = {}) {
  const dir = makeFolder({ 'package.json': '{ "name": "app", "version": "1.2.3", "type": "module" }', ...files });
  linkPackage(dir, 'kronicler', ROOT);
  return dir;
}

/** Node 20 parses these at every start, which takes longer than many tests do. Only what reaches a registry needs them. */
export const REGISTRY_TRUST = { NODE_EXTRA_CA_CERTS: process.env.NODE_EXTRA_CA_CERTS };

/** The environment of a user's shell: none of the test runner's or Kronicler's variables. */
export function cleanEnvironment(extra = {}) {
  const inherited = Object.entries(process.env).filter(
    ([key]) =>
      !/^(KRONICLER_|VITEST|npm_(package|lifecycle)|NODE_(OPTIONS|ENV|EXTRA_CA_CERTS)$|(FORCE|NO)_COLOR$)/.test(key),
  );
  return { ...Object.fromEntries(inherited), ...extra };
}

/** Starts a program. `done` resolves to `{ code, signal, stdout, stderr }`. */
export function start(command, args, { cwd, env, timeout = 100_000 } = {}) {
  const child = spawn(command, args, { cwd, env: cleanEnvironment(env), timeout, killSignal: 'SIGKILL' });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      output[stream] += text;
    });
  }
  const done = new Promise((resolve, reject) => {
    child.on('error', reject);
    child.on('close', (code, signal) => resolve({ code, signal, ...output }));
  });
  /** Resolves once the program has printed `text`. */
  const printed = (text) =>
    new Promise((resolve, reject) => {
      const check = () => output.stdout.includes(text) && resolve(output.stdout);
      child.stdout.on('data', check);
      check();
      done.then(() => reject(new Error(`Ended without printing "${text}":\n${output.stderr}`)), reject);
    });
  return { child, done, printed };
}

export function node(cwd, args, env = {}) {
  return start(NODE, args, { cwd, env }).done;
}

export function kr(cwd, args, env = {}) {
  return node(cwd, [KR, ...args], env);
}

/** What a reader prints with `--json`. Throws if it fails. */
export async function krJson(cwd, args, env = {}) {
  const { code, stdout, stderr } = await kr(cwd, [...args, '--json'], env);
  if (code !== 0) throw new Error(`kr ${args.join(' ')} exited with ${code}:\n${stderr}`);
  return JSON.parse(stdout);
}
