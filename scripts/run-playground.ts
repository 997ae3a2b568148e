/** `npm start`: builds the playground, sends it traffic, and shows what Kronicler saw. */
import { spawnSync } from 'node:child_process';
import { visit } from '../playground/traffic.ts';
import { buildWiki, KR, PLAYGROUND, withWiki } from './playground.ts';

const REQUESTS = 3000;

function kr(...args: string[]): void {
  console.log(`\n$ kr ${args.join(' ')}`);
  const { status } = spawnSync(process.execPath, [KR, ...args], {
    cwd: PLAYGROUND,
    stdio: 'inherit',
  });
  if (status !== 0) process.exit(status ?? 1);
}

await buildWiki();
await withWiki((origin, slugs) => {
  console.log(`Sending ${REQUESTS} requests to the wiki at ${origin}`);
  return visit(origin, slugs, REQUESTS);
});
kr('stats', '--run', 'last', '--sort', 'spread');
kr('slowest', 'SearchIndex.find', '--run', 'last', '--limit', '1');
console.log('\nSearchIndex.find is usually fast, and sometimes indexes every page again.');
console.log('\nTo open this run in the dashboard:  npx kr serve --dir playground');
console.log('To watch the wiki live:             npm run dev');
