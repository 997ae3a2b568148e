/** Builds and starts the playground's wiki, for `npm start` and `npm run dev`. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { build } from 'vite';
import { seedPages } from '../playground/traffic.ts';

const ROOT = resolve(import.meta.dirname, '..');
export const PLAYGROUND: string = join(ROOT, 'playground');
export const KR: string = join(ROOT, 'dist/kr.mjs');

export async function buildWiki(): Promise<void> {
  // The playground imports the checkout as a user's project imports the installed package.
  const link = join(PLAYGROUND, 'node_modules/kronicler');
  mkdirSync(join(PLAYGROUND, 'node_modules'), { recursive: true });
  rmSync(link, { force: true });
  symlinkSync(ROOT, link, 'junction');
  console.log('Building playground/, a small wiki, with kronicler/vite');
  await build({ root: PLAYGROUND, logLevel: 'warn' });
}

/** Runs the wiki, over pages of its own, for as long as `use` does. */
export async function withWiki(use: (origin: string, slugs: string[]) => Promise<void>): Promise<void> {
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
    await use(origin, slugs);
  } finally {
    server.stdin.end();
    await ended;
    rmSync(pages, { recursive: true });
  }
}
