/** `npm run dev`: serves the playground and its dashboard, and sends a few visitors so that there is something to see. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { browse } from '../playground/traffic.ts';
import { buildWiki, KR, PLAYGROUND, withWiki } from './playground.ts';

const TRAFFIC_MINUTES = 10;

const stop = new AbortController();
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => stop.abort());
const stopped = once(stop.signal, 'abort');

await buildWiki();
const dashboard = spawn(process.execPath, [KR, 'serve', ...process.argv.slice(2)], {
  cwd: PLAYGROUND,
  stdio: ['ignore', 'pipe', 'inherit'],
});
dashboard.on('exit', () => stop.abort());
try {
  const { value: line } = await createInterface(dashboard.stdout)[Symbol.asyncIterator]().next();
  const url = /http:\S+\//.exec(line ?? '')?.[0];
  if (!url) throw new Error('The dashboard did not start.');
  await withWiki(async (origin, slugs) => {
    console.log(`\nDashboard  ${url}#/?since=1m&live=1\nWiki       ${origin}/pages/${slugs[0]}`);
    console.log(`\nVisitors will come for ${TRAFFIC_MINUTES} minutes. Ctrl-C stops everything.`);
    await browse(origin, slugs, TRAFFIC_MINUTES * 60_000, stop.signal);
    if (!stop.signal.aborted) console.log('The visitors have left. The wiki and the dashboard are still up.');
    await stopped;
  });
} finally {
  dashboard.kill();
}
