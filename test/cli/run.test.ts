import { afterAll, describe, expect, test } from 'vitest';
import { KR, kr, linkPackage, makeProject, NODE, removeFolder, start } from '../support/project.ts';

const SHOW = `function work() {}
console.log(JSON.stringify({ args: process.argv.slice(2), captured: String(work).length > 30 }));
process.exitCode = 7;`;
const dir = makeProject({
  'src/app.js': SHOW,
  'src/app.cjs': SHOW,
  'src/typed.ts': `enum Kind { A }\n${SHOW}`,
  'src/order.cjs': `Promise.resolve().then(() => console.log('promise')); process.nextTick(() => console.log('tick'));`,
  'src/wait.js': `if (process.argv[2]) process.on(process.argv[2], () => process.exit(42));
    setInterval(() => {}, 1000); console.log('ready');`,
});
linkPackage(dir, 'tsx');
afterAll(() => removeFolder(dir));

describe('kr run', () => {
  test.each([
    ['src/app.js'],
    ['src/app.cjs'],
    ['src/typed.ts'],
    ['--no-experimental-require-module', 'src/app.js'],
    ['node', 'src/app.js'],
  ])('captures %s, and passes on its arguments and exit code', async (...program) => {
    const { code, stdout } = await kr(dir, ['run', '--include', 'src/**', ...program, '--help', '--', 'a b']);
    expect(JSON.parse(stdout)).toEqual({ args: ['--help', '--', 'a b'], captured: true });
    expect(code).toBe(7);
  });

  test.each([[[]], [['node']]])('a CommonJS program starts as it does alone, after %j', async (before) => {
    expect((await kr(dir, ['run', '-i', 'src', ...before, 'src/order.cjs'])).stdout).toBe('tick\npromise\n');
  });

  test('warns of a glob that the shell expanded, and not of a folder', async () => {
    const warning = async (...args) => (await kr(dir, ['run', '-i', ...args])).stderr;
    expect(await warning('src/app.js', 'src/order.cjs', 'src/app.cjs')).toContain('put that glob in quotes');
    expect(await warning('src', 'node', 'src/order.cjs')).toBe('');
  });

  test('leaves excluded files alone', async () => {
    const { stdout } = await kr(dir, ['run', '-i', 'src/**', '-x', '**/*.{ts,cjs}', 'src/app.cjs']);
    expect(JSON.parse(stdout).captured).toBe(false);
  });

  test.each([
    ['SIGTERM', [], { code: null, signal: 'SIGTERM' }],
    ['SIGINT', ['SIGINT'], { code: 42, signal: null }],
  ])('passes on %s, and ends as the program does', async (signal, args, ending) => {
    const { child, done, printed } = start(NODE, [KR, 'run', 'src/wait.js', ...args], { cwd: dir });
    await printed('ready');
    child.kill(signal);
    expect(await done).toMatchObject(ending);
  });
});

test.each([
  [['rnu'], 2, 'Did you mean "run"?'],
  [['app.js'], 2, 'Did you mean "kr run app.js"?'],
  [['run', '--inclde', 'x', 'src/app.js'], 2, 'Did you mean --include?'],
  [['run', '--include'], 2, '--include needs a value'],
  [['run'], 2, 'name the script'],
  [['run', 'missing.js'], 1, 'there is no script "missing.js"'],
])('kr %j exits with %i and says why', async (args, code, message) => {
  expect(await kr(dir, args)).toMatchObject({ code, stdout: '', stderr: expect.stringContaining(message) });
});

test('prints its version and help', async () => {
  expect((await kr(dir, ['--version'])).stdout).toMatch(/^\d+\.\d+\.\d+\n$/);
  expect((await kr(dir, ['help', 'run'])).stdout).toContain('--include GLOB');
});
