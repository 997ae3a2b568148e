/** `npm run test:nodes [major...]`: runs the runtime's suite with its programs on other versions of Node. */
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { installNode } from '../support/peers.ts';
import { ROOT } from '../support/project.ts';

for (const major of process.argv.length > 2 ? process.argv.slice(2) : [22, 24, 26]) {
  console.log(`\nThe runtime on Node ${major}`);
  const vitest = [join(ROOT, 'node_modules/vitest/vitest.mjs'), 'run', 'test/runtime', 'test/toolkit'];
  const env = { ...process.env, TEST_NODE: installNode(major) };
  if (spawnSync(process.execPath, vitest, { cwd: ROOT, env, stdio: 'inherit' }).status !== 0) process.exitCode = 1;
}
