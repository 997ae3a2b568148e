/** The package, installed outside the checkout as users install it. */
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { seedPages, visit } from '../../playground/traffic.ts';
import { linkPackage, makeFolder, REGISTRY_TRUST, ROOT, removeFolder, start, writeFiles } from '../support/project.ts';

const scratch = makeFolder();
const checkout = join(scratch, 'checkout');
afterAll(() => removeFolder(scratch));

async function succeed(cwd, command, ...args) {
  const { code, stdout, stderr } = await start(command, args, { cwd, env: REGISTRY_TRUST, timeout: 280_000 }).done;
  expect(code, stdout + stderr).toBe(0);
  return stdout;
}

// A copy, since packing builds afresh and other tests are using the checkout's build.
beforeAll(async () => {
  const listing = execFileSync('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], { cwd: ROOT });
  for (const file of listing.toString().split('\0')) {
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(checkout, file));
  }
  const git = (...args) => succeed(checkout, 'git', '-c', 'user.name=test', '-c', 'user.email=', ...args);
  await git('init', '--quiet');
  await git('add', '.');
  await git('commit', '--quiet', '--no-gpg-sign', '--message', 'Copy');
});

const SOURCES = {
  async 'npm pack'() {
    symlinkSync(join(ROOT, 'node_modules'), join(checkout, 'node_modules'), 'junction');
    const printed = await succeed(checkout, 'npm', 'pack', '--silent', '--pack-destination', scratch);
    return join(scratch, printed.trim().split('\n').at(-1));
  },
  'a git URL': async () => `git+${pathToFileURL(checkout)}`,
};

describe.for(Object.keys(SOURCES))('installed from %s', (source) => {
  const dir = join(scratch, source.replaceAll(' ', '-'));
  const kr = (...args) => succeed(dir, join(dir, 'node_modules/.bin/kr'), ...args);

  beforeAll(async () => {
    for (const name of ['package.json', 'vite.config.ts', 'src']) {
      cpSync(join(ROOT, 'playground', name), join(dir, name), { recursive: true });
    }
    await succeed(dir, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', await SOURCES[source]());
    for (const name of ['vite', 'marked', '@types/node']) linkPackage(dir, name);
  });

  test('it times the playground, with all three markers', async () => {
    await succeed(dir, process.execPath, 'node_modules/vite/bin/vite.js', 'build');
    mkdirSync(join(dir, 'pages'));
    const slugs = seedPages(join(dir, 'pages'));
    const server = start(process.execPath, ['dist/server.js', 'pages'], { cwd: dir });
    await visit((await server.printed('\n')).trim(), slugs, 400);
    server.child.stdin.end();
    expect(await server.done).toMatchObject({ code: 0, stderr: '' });

    const { functions, dropped } = JSON.parse(await kr('stats', '--json'));
    expect(dropped).toBe(0);
    expect(Object.fromEntries(functions.map((found) => [found.name, found]))).toMatchObject({
      renderPage: { file: 'src/render.ts', calls: 266, errors: 0 },
      'PageStore.read': { file: 'src/pages.ts', calls: slugs.length + 267, errors: 1 },
      'SearchIndex.find': { file: 'src/search/search-index.ts', calls: 130 },
    });
    expect(await kr('stats')).toContain('SearchIndex.find');
  });

  test('every entry loads from ESM and CommonJS, and has types for both', async () => {
    const { exports } = JSON.parse(readFileSync(join(dir, 'node_modules/kronicler/package.json'), 'utf8'));
    const entries = Object.keys(exports)
      .filter((entry) => typeof exports[entry] !== 'string')
      .map((entry) => `kronicler${entry.slice(1)}`);
    expect(entries).toEqual(expect.arrayContaining(['kronicler', 'kronicler/runtime', 'kronicler/vite']));
    const each = (line) => entries.map(line).join('\n');
    writeFiles(dir, {
      'all.mjs': each((entry) => `import '${entry}';`),
      'all.cjs': each((entry) => `require('${entry}');`),
      'types.mts': each((entry, at) => `export * as entry${at} from '${entry}';`),
      'types.cts': each((entry, at) => `import entry${at} = require('${entry}');`),
    });
    await succeed(dir, process.execPath, 'all.mjs');
    await succeed(dir, process.execPath, 'all.cjs');
    const tsc = [join(ROOT, 'node_modules/typescript-7/bin/tsc'), '--noEmit', '--strict', '--skipLibCheck'];
    await succeed(dir, process.execPath, ...tsc, '--module', 'nodenext', 'types.mts', 'types.cts');
  });
});
