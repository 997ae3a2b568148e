/** Follows a section of docs/setup.md: writes its files, and types its commands. */
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { test } from 'vitest';
import { NODE, start, writeFiles } from '../support/project.ts';
import { snippets } from '../support/snippets.ts';
import { installedProject, takeCalls } from './installed-project.ts';

const SOURCES = {
  'src/main.js': 'function price(n) {\n  return n * 2;\n}\nconsole.log(price(1) + price(2));\n',
  'src/main.ts':
    'type Cents = number;\nfunction price(n: Cents) {\n  return n * 2;\n}\nconsole.log(price(1) + price(2));\n',
};

export function testSection(heading, packages, install = () => undefined, page = 'setup.md') {
  test.concurrent(`the set-up for ${heading}, as documented, records calls`, async (context) => {
    const dir = installedProject(context, SOURCES, packages, install());
    const bin = linkPrograms(dir, ['kronicler', ...packages]);
    const env = { PATH: [bin, dirname(NODE), process.env.PATH].join(delimiter) };
    const blocks = snippets(page, heading);
    let source = blocks.join('');
    for (const block of blocks) {
      const file = /^\/\/ (\S+)\n/.exec(block)?.[1];
      if (file) {
        writeFiles(dir, { [file]: block });
        continue;
      }
      if (block.includes('src/main')) source = block;
      // npx only finds these programs, and takes longer than they do.
      const { code, stdout, stderr } = await start('sh', ['-ec', block.replaceAll('npx ', '')], { cwd: dir, env }).done;
      context.expect(code, stdout + stderr).toBe(0);
      context.expect(stdout).toMatch(/^6$/m);
      const site = source.includes('src/main.ts') ? 'src/main.ts:2 price' : 'src/main.js:1 price';
      context.expect(await takeCalls(dir)).toEqual({ [site]: 2 });
    }
  });
}

function linkPrograms(dir, packages) {
  const bin = join(dir, 'node_modules/.bin');
  mkdirSync(bin);
  for (const name of packages) {
    const home = join(dir, 'node_modules', name);
    const programs = JSON.parse(readFileSync(join(home, 'package.json'), 'utf8')).bin ?? {};
    for (const [program, path] of Object.entries(typeof programs === 'string' ? { [name]: programs } : programs)) {
      writeFileSync(join(bin, program), `#!/bin/sh\nexec node "${join(home, path)}" "$@"\n`, { mode: 0o755 });
    }
  }
  return bin;
}
