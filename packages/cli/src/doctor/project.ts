/** What the checks know of the project. Nothing in it is run. */
import { type Dirent, existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { join, resolve, sep } from 'node:path';
import { findRoot } from '@kronicler/config';
import { DEFAULT_DIR, readFlag } from '@kronicler/config/environment';
import { readSourceText } from '@kronicler/plugins/tsc/source-text';
import { Failure } from '../command.ts';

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

interface Folder {
  /** '' or ends in `/`. */
  path: string;
  /** The real paths of the folders that hold the links by which it was reached. */
  linkedFrom: string[];
}

/**
 * The files under `start`, which is '' or ends in `/`. Linked folders come last, so that a link to a huge tree cannot
 * use up the limit before the project's own files are listed.
 */
export function listFiles(root: string, start: string): Pick<Project, 'files' | 'stores' | 'complete'> {
  const files: string[] = [];
  const stores: string[] = [];
  const own: Folder[] = [{ path: start, linkedFrom: [] }];
  const linked: Folder[] = [];
  for (const folders of [own, linked]) {
    for (const { path: folder, linkedFrom } of folders) {
      for (const entry of entriesOf(join(root, folder))) {
        const path = folder + entry.name;
        const target = entry.isSymbolicLink() ? realFolder(join(root, path)) : undefined;
        if (!entry.isDirectory() && !target) files.push(path);
        else if (entry.name === DEFAULT_DIR) stores.push(join(root, path));
        else if (entry.name === 'node_modules' || entry.name.startsWith('.')) continue;
        else if (!target) folders.push({ path: `${path}/`, linkedFrom });
        else {
          const holders = [...linkedFrom, realFolder(join(root, folder)) ?? target];
          const leadsBack = holders.some((holder) => holder.startsWith(target));
          if (!leadsBack) linked.push({ path: `${path}/`, linkedFrom: holders });
        }
      }
      if (files.length + own.length + linked.length > MAX_FILES) return { files, stores, complete: false };
    }
  }
  return { files, stores, complete: true };
}

/** Ends in a separator. Undefined for a file, and for a link that leads nowhere. */
function realFolder(path: string): string | undefined {
  try {
    return statSync(path).isDirectory() ? join(realpathSync(path), sep) : undefined;
  } catch {
    return undefined;
  }
}

function entriesOf(dir: string): Dirent[] {
  try {
    return readdirSync(dir, { withFileTypes: true });
  } catch {
    return [];
  }
}
