import { execSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cleanEnvironment, ROOT } from './project.ts';

/**
 * Installs packages that are too heavy to be dev dependencies into `.peers/<name>`, once, and returns that folder.
 * Their programs are not linked, so call each by its path.
 */
export function installPeers(name, dependencies) {
  const dir = join(ROOT, '.peers', name);
  const manifest = JSON.stringify({ private: true, dependencies });
  const isCurrent = () =>
    existsSync(join(dir, 'package.json')) && readFileSync(join(dir, 'package.json'), 'utf8') === manifest;
  if (isCurrent()) return dir;

  // Installed aside and then renamed, so that neither a failure nor a second process leaves half a set.
  const staging = `${dir}.${process.pid}`;
  mkdirSync(staging, { recursive: true });
  try {
    writeFileSync(join(staging, 'package.json'), manifest);
    console.error(`Installing ${Object.keys(dependencies).join(', ')} into .peers/${name}`);
    execSync('npm install --prefix . --no-bin-links --no-audit --no-fund --legacy-peer-deps --loglevel=error', {
      cwd: staging,
      env: cleanEnvironment(),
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

/** The path of another major version of Node. */
export function installNode(major) {
  const name = `node-${process.platform === 'darwin' && process.arch === 'arm64' ? 'bin-darwin' : process.platform}-${process.arch}`;
  return join(installPeers(`node-${major}`, { [name]: String(major) }), 'node_modules', name, 'bin/node');
}
