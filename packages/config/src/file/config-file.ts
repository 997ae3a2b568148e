import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { ConfigError } from '../config-error.ts';
import { checkOption, FILE_OPTIONS, type FileOptions } from '../options/options.ts';
import { type JsonNode, parseJsonc, placeOf } from './jsonc.ts';

export const CONFIG_FILE = 'kronicler.config.json';
export const MAX_CONFIG_MIB = 16;

export interface ConfigFile {
  /** Decoded, with its byte-order mark if it has one. */
  text: string;
  encoding: 'utf-8' | 'utf-16le' | 'utf-16be';
  tree: JsonNode | undefined;
  options: FileOptions;
}

/** The nearest folder, from `start` upwards, that holds a config file or a `package.json`; failing that, `start`. */
export function findRoot(start: string): string {
  // What stands above a link is not what stands above the folder.
  for (let dir = existsSync(start) ? realpathSync(start) : resolve(start); ; dir = dirname(dir)) {
    if (existsSync(join(dir, CONFIG_FILE)) || existsSync(join(dir, 'package.json'))) return dir;
    if (dirname(dir) === dir) return resolve(start);
  }
}

/** Reads and checks a config file. Returns `undefined` if there is none. */
export function readConfigFile(path: string): ConfigFile | undefined {
  const bytes = readBytes(path);
  if (!bytes) return undefined;
  const encoding = detectEncoding(bytes);
  const text = new TextDecoder(encoding, { ignoreBOM: true }).decode(bytes);
  const tree = parseJsonc(text, path);
  if (tree && text[tree.start] !== '{') {
    throw new ConfigError(`${placeOf(path, text, tree.start)}: expected an object, such as { "include": ["src/**"] }.`);
  }

  const options: Record<string, unknown> = {};
  for (const { key, value } of tree?.children ?? []) {
    if (!key || key.name === '$schema') continue;
    const place = placeOf(path, text, key.start);
    checkOption(key.name, value, FILE_OPTIONS, place);
    // In a comment a legacy code page does no harm, but in a glob it would silently match nothing.
    if (JSON.stringify(value).includes('\uFFFD')) {
      throw new ConfigError(`${place}: "${key.name}" is not valid ${encoding.toUpperCase()}. Save the file as UTF-8.`);
    }
    options[key.name] = value;
  }
  return { text, encoding, tree, options };
}

function readBytes(path: string): Buffer | undefined {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats) return undefined;
    if (!stats.isFile()) throw new Error('it is not a file');
    if (stats.size > MAX_CONFIG_MIB * 2 ** 20) throw new Error(`it is larger than ${MAX_CONFIG_MIB} MiB`);
    return readFileSync(path);
  } catch (error) {
    throw new ConfigError(`${path} cannot be read: ${(error as Error).message}.`, { cause: error });
  }
}

/** The file starts with a byte-order mark or an ASCII character, which shows UTF-16 by its zero byte. */
function detectEncoding([first, second]: Buffer): ConfigFile['encoding'] {
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || first === 0 ? 'utf-16be' : 'utf-8';
}
