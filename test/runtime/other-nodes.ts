/** `npm run test:nodes [major...]`: runs the runtime's suite with its programs on other versions of Node. */
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { installNode } from '../support/peers.ts';
import { ROOT } from '../support/project.ts';

const asked = process.argv.slice(2);
const majors = asked.length > 0 ? asked : ['22', '24', '26'];
for (const major of majors) {
  // Unless a version is asked for, the toolkit runs on the newest alone: `npm test` has it on the oldest.
  const suites = asked.length > 0 || major === majors.at(-1) ? ['test/runtime', 'test/toolkit'] : ['test/runtime'];
  console.log(`\nThe runtime on Node ${major}`);
  const vitest = [join(ROOT, 'node_modules/vitest/vitest.mjs'), 'run', ...suites];
  const env = { ...process.env, TEST_NODE: installNode(major) };
  if (spawnSync(process.execPath, vitest, { cwd: ROOT, env, stdio: 'inherit' }).status !== 0) process.exitCode = 1;
}
