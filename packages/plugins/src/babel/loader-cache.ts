/**
 * babel-loader's cache key holds nothing that a plugin can change. But an entry is dropped when a file that it depends
 * on has a new time. So entries depend on a file that holds the settings, and is rewritten when they change.
 */
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { findRoot } from '@kronicler/config';
import { fingerprint } from '../core/fingerprint.ts';

function settingsFile(): string {
  return join(findRoot(process.cwd()), 'node_modules/.cache/kronicler/babel-loader');
}

/** Returns the file, unless it cannot be written. */
export function writeSettingsFile(): string | undefined {
  try {
    const [file, text] = [settingsFile(), fingerprint()];
    mkdirSync(dirname(file), { recursive: true });
    if (!existsSync(file) || readFileSync(file, 'utf8') !== text) writeFileSync(file, text);
    return file;
  } catch {
    // A read-only project has no cache there either, and wrong settings are reported when the plugin starts.
    return undefined;
  }
}

/** Writes nothing in a project that has never used the loader. */
export function refreshSettingsFile(): void {
  if (existsSync(settingsFile())) writeSettingsFile();
}
