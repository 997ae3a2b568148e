import { randomUUID } from 'node:crypto';
import { chmodSync, readFileSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ConfigError } from '../config-error.ts';
import { compileFunctionPatterns, type FunctionId, patternFor } from '../options/function-patterns.ts';
import { CONFIG_FILE, type ConfigFile, readConfigFile } from './config-file.ts';
import { type JsonNode, parseJsonc } from './jsonc.ts';

const KEY = 'excludeFunctions';
const NEW_OBJECT = '{\n  "$schema": "./node_modules/kronicler/schema.json"\n}\n';

/**
 * Adds functions to `excludeFunctions` in the config file of the project at `root`, and creates the file if need be.
 * Comments, layout and encoding are kept. `added` leaves out what the file excluded already. Throws `ConfigError`.
 */
export function addExcludedFunctions(
  root: string,
  functions: readonly FunctionId[],
): { path: string; added: string[] } {
  const path = join(root, CONFIG_FILE);
  const config = readConfigFile(path);
  const isExcluded = compileFunctionPatterns([config?.options[KEY] ?? []].flat());
  const added = [...new Set(functions.filter(({ file, name }) => !isExcluded(file)(name)).map(patternFor))];
  if (added.length === 0) return { path, added };

  if (config && !encode(config.text, config.encoding).equals(readFileSync(path))) {
    throw new ConfigError(`${path} is not valid ${config.encoding.toUpperCase()}. Save it as UTF-8 and try again.`);
  }
  const text = withEntries(config?.text ?? '', added, path);
  replaceFile(path, encode(text, config?.encoding ?? 'utf-8'), config !== undefined);
  return { path, added };
}

/** Makes one missing level at a time (the object, the key, the list) and parses again. */
function withEntries(text: string, entries: string[], path: string): string {
  const newline = text.includes('\r\n') ? '\r\n' : '\n';
  const again = (next: string): string => withEntries(next, entries, path);
  const tree = parseJsonc(text, path);
  if (!tree) return again(text + (/[^\n\uFEFF]$/.test(text) ? newline : '') + NEW_OBJECT.replaceAll('\n', newline));

  const indent = /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  ';
  const list = tree.children.find((child) => child.key?.name === KEY);
  if (!list) return again(append(text, tree, [`"${KEY}": []`], newline, indent));
  if (!Array.isArray(list.value)) {
    return again(`${text.slice(0, list.start)}[${text.slice(list.start, list.end)}]${text.slice(list.end)}`);
  }
  const items = entries.map((entry) => JSON.stringify(entry));
  return append(text, list, items, newline + indent, indent);
}

/** Puts `items`, one on a line, after everything in `parent`. `lineStart` leads the line of its closing bracket. */
function append(text: string, parent: JsonNode, items: string[], lineStart: string, indent: string): string {
  const last = parent.children.at(-1);
  const close = parent.end - 1;
  const before =
    last && last.commaEnd === undefined
      ? `${text.slice(0, last.end)},${text.slice(last.end, close)}`
      : text.slice(0, close);
  const lines = items.map((item) => lineStart + indent + item).join(',');
  return before.trimEnd() + lines + (last?.commaEnd === undefined ? '' : ',') + lineStart + text.slice(close);
}

function encode(text: string, encoding: ConfigFile['encoding']): Buffer {
  if (encoding === 'utf-8') return Buffer.from(text);
  const bytes = Buffer.from(text, 'utf16le');
  return encoding === 'utf-16le' ? bytes : bytes.swap16();
}

/** Written aside and renamed, so that a full disk cannot leave half a config file. */
function replaceFile(path: string, bytes: Buffer, exists: boolean): void {
  const target = exists ? realpathSync(path) : path;
  const staging = `${target}.${randomUUID()}.tmp`;
  try {
    writeFileSync(staging, bytes);
    if (exists) chmodSync(staging, statSync(target).mode);
    renameSync(staging, target);
  } catch (error) {
    rmSync(staging, { force: true });
    throw new ConfigError(`${path} cannot be written: ${(error as Error).message}.`);
  }
}
