import { execSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { cleanEnvironment, REGISTRY_TRUST, ROOT } from './project.ts';

/**
 * Installs packages that are too heavy to be dev dependencies into `.peers/<name>`, once, and returns that folder.
 * Their programs are not linked, so call each by its path.
 */
export function installPeers(name, dependencies) {
  const dir = join(ROOT, '.peers', name);
  const manifest = JSON.stringify({ private: true, dependencies });
  const isCurrent = () =>
    existsSync(join(dir, 'package.json')) && readFileSync(join(dir, 'package.json'), 'utf8') === manifest;
  while (!isCurrent() && isBeingInstalled(dir)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200);
  if (isCurrent()) return dir;

  // Installed aside and then renamed, so that neither a failure nor a second process leaves half a set.
  const staging = `${dir}.${process.pid}`;
  mkdirSync(staging, { recursive: true });
  try {
    writeFileSync(join(staging, 'package.json'), manifest);
    console.error(`Installing ${Object.keys(dependencies).join(', ')} into .peers/${name}`);
    execSync('npm install --prefix . --no-bin-links --no-audit --no-fund --legacy-peer-deps --loglevel=error', {
      cwd: staging,
      env: cleanEnvironment(REGISTRY_TRUST),
      stdio: ['ignore', 'ignore', 'inherit'],
    });
    if (!isCurrent()) {
      rmSync(dir, { recursive: true, force: true });
      renameSync(staging, dir);
    }
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
  return dir;
}

/** Whether a live process has a staging folder for this set. Waiting for it is cheaper than installing twice. */
function isBeingInstalled(dir) {
  const names = existsSync(dirname(dir)) ? readdirSync(dirname(dir)) : [];
  return names.some((name) => {
    const [, set, pid] = /^(.*)\.(\d{3,})$/.exec(name) ?? [];
    // A folder that a killed run left behind may bear the id of some other process by now.
    const ageMs = Date.now() - (statSync(join(dirname(dir), name), { throwIfNoEntry: false })?.mtimeMs ?? 0);
    try {
      return set === basename(dir) && ageMs < 240_000 && process.kill(Number(pid), 0);
    } catch {
      return false;
    }
  });
}

/** The path of another major version of Node. */
export function installNode(major) {
  const name = `node-${process.platform === 'darwin' && process.arch === 'arm64' ? 'bin-darwin' : process.platform}-${process.arch}`;
  return join(installPeers(`node-${major}`, { [name]: String(major) }), 'node_modules', name, 'bin/node');
}
