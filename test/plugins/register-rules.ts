/** `kronicler/register` hooks the loaders differently from one version of Node to the next. */
import { describe, test } from 'vitest';
import { start } from '../support/project.ts';
import { installedProject, takeCalls } from './installed-project.ts';

const REGISTER = ['--import', 'kronicler/register'];
const marked = (name, keyword = 'export ') => `// @capture\n${keyword}function ${name}() { return '${name}'; }\n`;

export function describeRegister(title: string, findNode: () => string, stripsTypes: boolean) {
  const run = (cwd, args, env = {}) => start(findNode(), ['--no-warnings', ...args], { cwd, env }).done;

  describe.concurrent(`kronicler/register on ${title}`, () => {
    test.for(['--import', '--require'])('%s reaches modules however they are loaded', async (flag, context) => {
      const dir = installedProject(context, {
        'main.js': `import { readFileSync } from 'node:fs';
          import { Worker } from 'node:worker_threads';
          import { common } from './common.cjs';
          import { packaged } from 'packaged';
          import { untouched } from 'untouched';
          const { queried } = await import('./queried.js?version=2');
          console.log(common(), packaged(), untouched(), queried(), readFileSync('queried.js', 'utf8').includes('__kr'));
          new Worker('./thread.js');`,
        'common.cjs': `${marked('common', '')}exports.common = common;\nrequire('./required.js').required();`,
        'required.js': `${marked('required')}import { deeper } from './deeper.js';\ndeeper();`,
        'deeper.js': marked('deeper'),
        'queried.js': marked('queried'),
        'thread.js': `${marked('threaded')}threaded();`,
        'node_modules/packaged/index.js': 'exports.packaged = () => "packaged";',
        'node_modules/untouched/index.js': `${marked('untouched', '')}exports.untouched = untouched;`,
        'kronicler.config.json': '{ "include": "node_modules/packaged" }',
      });
      const result = await run(dir, [flag, 'kronicler/register', 'main.js']);
      context
        .expect(result)
        .toMatchObject({ code: 0, stdout: 'common packaged untouched queried false\n', stderr: '' });
      context.expect(await takeCalls(dir)).toEqual({
        'common.cjs:2 common': 1,
        'required.js:2 required': 1,
        'deeper.js:2 deeper': 1,
        'queried.js:2 queried': 1,
        'thread.js:2 threaded': 1,
        'node_modules/packaged/index.js:1 packaged': 1,
      });
    });

    const typescript = [
      ['before tsx', [...REGISTER, '--import', 'tsx']],
      ['after tsx', ['--import', 'tsx', ...REGISTER]],
      ...(stripsTypes ? [['with type stripping', REGISTER]] : []),
    ];
    test.for(typescript)('%s, TypeScript keeps its markers and lines', async ([, flags], context) => {
      const typed = (name, keyword) => `interface Erased {\n}\n${marked(name, keyword).replace('()', '(): string')}`;
      const files = {
        'main.ts': `${typed('modern')}import common from './common.cts';\nconsole.log(modern(), common());`,
        'common.cts': `${typed('common', '')}module.exports = common;`,
      };
      const dir = installedProject(context, files, ['tsx']);
      context.expect(await run(dir, [...flags, 'main.ts'])).toMatchObject({ stdout: 'modern common\n', stderr: '' });
      context.expect(await takeCalls(dir)).toEqual({ 'main.ts:4 modern': 1, 'common.cts:4 common': 1 });
    });

    test.for(['broken.js', 'broken.cjs'])('Node reports the syntax error in %s', async (file, context) => {
      const dir = installedProject(context, { [file]: '// @capture\nfunction f() {\n  return 1 +;\n}\n' });
      const report = ({ code, stderr }) => ({ code, message: stderr.replace(/\n +at .*/g, '') });
      const plain = report(await run(dir, [file]));
      context.expect(plain.message).toContain(`${file}:3\n  return 1 +;`);
      context.expect(report(await run(dir, [...REGISTER, file]))).toEqual(plain);
    });

    test('a stray marker warns once, and a broken config file stops the program', async (context) => {
      const dir = installedProject(context, {
        'main.js': '// @capture\nconsole.log(1);',
        'other/kronicler.config.json': '{ "exlude": [] }',
      });
      context.expect(await run(dir, [...REGISTER, 'main.js'])).toMatchObject({
        stdout: '1\n',
        stderr: 'kronicler: main.js:1: @capture is attached to no function. Put it directly before one.\n',
      });
      context.expect(await run(dir, [...REGISTER, 'main.js'], { KRONICLER_ROOT: 'other' })).toMatchObject({
        code: 1,
        stdout: '',
        stderr: context.expect.stringMatching(/^kronicler: .*config.json:1:3: unknown option "exlude".*\n$/),
      });
    });

    test('with KRONICLER_ENABLED=false, functions are as they were written', async (context) => {
      const dir = installedProject(context, { 'main.js': `${marked('f')}console.log(String(f));` });
      const { stdout } = await run(dir, [...REGISTER, 'main.js'], { KRONICLER_ENABLED: 'false' });
      context.expect(stdout).toBe("function f() { return 'f'; }\n");
    });
  });
}
