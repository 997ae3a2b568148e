/** What the checks know of the project. Nothing in it is run. */
import { type Dirent, existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { findRoot } from '@kronicler/config';
import { DEFAULT_DIR, readFlag } from '@kronicler/config/environment';
import { Failure } from '../command.ts';
import { readSourceText } from '../tsc/source-text.ts';

export interface Manifest {
  scripts?: Record<string, unknown>;
  dependencies?: Record<string, unknown>;
  devDependencies?: Record<string, unknown>;
  [key: string]: unknown;
}

export interface Project {
  root: string;
  manifest: Manifest;
  /** Each command of each script in package.json. */
  commands: { script: string; line: string }[];
  /** Relative to the root, with `/`. Hidden folders and `node_modules` are not entered. */
  files: string[];
  /** Folders below the root that hold a store under its default name. */
  stores: string[];
  /** False if there were more files than the limit. */
  complete: boolean;
  /** A file's text, or '' if it cannot be read. */
  read(file: string): string;
}

export const MAX_FILES = 200_000;
const MAX_FILE_BYTES = 64 * 2 ** 20;

export function readProject(cwd: string): Project {
  const chosen = resolve(cwd, readFlag(process.env, 'KRONICLER_ROOT') ?? findRoot(cwd));
  const root = realpathSync(chosen);
  const read = (file: string): string => readText(join(root, file));
  const manifest = readManifest(join(root, 'package.json'));
  const commands = Object.entries(manifest.scripts ?? {}).flatMap(([script, text]) =>
    String(text)
      .split(/&&|\|\||[;&]/)
      .map((line) => ({ script, line: line.trim() })),
  );
  return { root, manifest, commands, read, ...listFiles(root, '') };
}

function readText(path: string): string {
  try {
    const stats = statSync(path);
    return (stats.isFile() && stats.size <= MAX_FILE_BYTES && readSourceText(path)) || '';
  } catch {
    return '';
  }
}

function readManifest(path: string): Manifest {
  try {
    return Object(JSON.parse(existsSync(path) ? readText(path) : '{}'));
  } catch (error) {
    throw new Failure(`${path} is not valid JSON: ${(error as Error).message}`);
  }
}

/** The files under `start`, which is '' or ends in `/`. Links to folders are not followed. */
export function listFiles(root: string, start: string): Pick<Project, 'files' | 'stores' | 'complete'> {
  const files: string[] = [];
  const stores: string[] = [];
  const folders = [start];
  for (const folder of folders) {
    for (const entry of entriesOf(join(root, folder))) {
      const path = folder + entry.name;
      if (!entry.isDirectory()) files.push(path);
      else if (entry.name === DEFAULT_DIR) stores.push(join(root, path));
      else if (entry.name !== 'node_modules' && !entry.name.startsWith('.')) folders.push(`${path}/`);
    }
    if (files.length + folders.length > MAX_FILES) return { files, stores, complete: false };
  }
  return { files, stores, complete: true };
}

function entriesOf(dir: string): Dirent[] {
  try {
    return readdirSync(dir, { withFileTypes: true });
  } catch {
    return [];
  }
}
