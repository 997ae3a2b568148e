// Installs and builds whatever is missing or stale. Plain JavaScript, since it runs before anything is installed.
import { spawnSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));

/** @param {string} command */
function run(command) {
  const { status } = spawnSync(command, { cwd: root, shell: true, stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

const receipt = `${root}node_modules/.package-lock.json`;
const installed = existsSync(receipt) && statSync(receipt).mtimeMs >= statSync(`${root}package-lock.json`).mtimeMs;
if (!installed) run('npm ci --include=dev --ignore-scripts --no-audit --no-fund');
run('npm run --silent build');
