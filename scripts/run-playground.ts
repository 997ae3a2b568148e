/** `npm start`: builds the playground, sends it traffic, and shows what Kronicler saw. */
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { build } from 'vite';
import { seedPages, visit } from '../playground/traffic.ts';

const REQUESTS = 3000;
const ROOT = resolve(import.meta.dirname, '..');
const PLAYGROUND = join(ROOT, 'playground');

/** The playground imports the checkout as a user's project imports the installed package. */
function linkCheckout(): void {
  const link = join(PLAYGROUND, 'node_modules/kronicler');
  mkdirSync(join(PLAYGROUND, 'node_modules'), { recursive: true });
  rmSync(link, { force: true });
  symlinkSync(ROOT, link, 'junction');
}

async function serveTraffic(): Promise<void> {
  const pages = mkdtempSync(join(tmpdir(), 'kronicler-wiki-'));
  const slugs = seedPages(pages);
  const server = spawn(process.execPath, ['dist/server.js', pages], {
    cwd: PLAYGROUND,
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const ended = once(server, 'exit');
  try {
    const { value: origin } = await createInterface(server.stdout)[Symbol.asyncIterator]().next();
    if (!origin) throw new Error('The wiki did not start.');
    console.log(`Sending ${REQUESTS} requests to the wiki at ${origin}`);
    await visit(origin, slugs, REQUESTS);
  } finally {
    server.stdin.end();
    await ended;
    rmSync(pages, { recursive: true });
  }
}

function kr(...args: string[]): void {
  console.log(`\n$ kr ${args.join(' ')}`);
  const { status } = spawnSync(process.execPath, [join(ROOT, 'dist/kr.mjs'), ...args], {
    cwd: PLAYGROUND,
    stdio: 'inherit',
  });
  if (status !== 0) process.exit(status ?? 1);
}

linkCheckout();
console.log('Building playground/, a small wiki, with kronicler/vite');
await build({ root: PLAYGROUND, logLevel: 'warn' });
await serveTraffic();
kr('stats', '--run', 'last', '--sort', 'spread');
kr('slowest', 'SearchIndex.find', '--run', 'last', '--limit', '1');
console.log('\nSearchIndex.find is usually fast, and sometimes indexes every page again.');
console.log('Look further with: npx kr tree --dir playground/.kronicler_data');
