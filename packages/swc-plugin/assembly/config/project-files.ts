/** The files of a project that steer the plugin. Only those under the working directory can be read. */

import { Writer } from '../cbor/writer';
import { fail } from '../failure';
import { readFile } from '../host/system';
import { CONFIG_FILE, fileOptions, MAX_CONFIG_MIB } from '../tables.generated';
import { Json } from './jsonc';
import { problemWith } from './options';
import { isInside, relative, resolve } from './paths';
import { Type, Value } from './value';

/** The checked options in the config file of the project at `root`. With no file there are none. */
export function readConfigFile(cwd: string, root: string): Value {
  const options = new Value(Type.Object);
  const path = resolve(root, CONFIG_FILE);
  const content = isInside(relative(cwd, path)) ? readFile(relative(cwd, path), MAX_CONFIG_MIB) : null;
  if (!content) return options;
  if (content.problem !== '') fail(`${path} cannot be read: ${content.problem}.`);

  const json = new Json(decode(content.bytes), path, true).parse();
  const tree = json.root;
  if (json.problem !== '') fail(json.problem);
  if (!tree) return options;
  if (tree.type !== Type.Object) {
    fail(`${json.placeOf(json.rootStart)}: expected an object, such as { "include": ["src/**"] }.`);
  }
  const known = fileOptions();
  for (let index = 0; index < tree.items.length; index++) {
    const option = tree.items[index];
    if (option.key === '$schema') continue;
    let problem = problemWith(option, known);
    if (problem === '' && isGarbled(option)) problem = `"${option.key}" is not valid UTF-8. Save the file as UTF-8.`;
    if (problem !== '') {
      fail(`${json.placeOf(option.keyStart)}: ${problem}`);
      break;
    }
    options.items.push(option);
  }
  return options;
}

/** Whether the nearest `package.json` in sight makes a `.js` file at `path` an ES module. */
export function isInModulePackage(cwd: string, path: string): bool {
  let folder = relative(cwd, path);
  while (folder !== '' && isInside(folder)) {
    folder = folder.slice(0, max(0, folder.lastIndexOf('/')));
    const type = readManifest(folder === '' ? '.' : folder, 'type');
    if (type !== null) return type === 'module';
  }
  return false;
}

/** A field of the `package.json` in `folder`: empty if it has no such field, and `null` if there is no such file. */
export function readManifest(folder: string, key: string): string | null {
  const content = readFile(`${folder}/package.json`, MAX_CONFIG_MIB);
  if (!content) return null;
  const manifest = new Json(decode(content.bytes), '').parse().root;
  const field = manifest ? manifest.member(key) : null;
  return field ? field.text : '';
}

/** In a comment a legacy code page does no harm, but in a glob it would silently match nothing. */
function isGarbled(value: Value): bool {
  return value.text.includes('\uFFFD') || value.items.some((item: Value) => isGarbled(item));
}

/** The file starts with a byte-order mark or an ASCII character, which shows UTF-16 by its zero byte. */
function decode(bytes: Writer): string {
  const start = bytes.start;
  const end = start + bytes.length;
  const firstTwo = bytes.length < 2 ? 0x2020 : load<u16>(start);
  if (firstTwo === 0xfffe || (firstTwo & 0xff) === 0) {
    for (let at = start; at + 1 < end; at += 2) store<u16>(at, bswap<u16>(load<u16>(at)));
  } else if (firstTwo !== 0xfeff && firstTwo >> 8 !== 0) {
    return decodeUtf8(start, end);
  }
  return String.UTF16.decodeUnsafe(start, bytes.length);
}

/** The standard library's decoder takes a stray byte for the start of a character, and swallows what follows. */
function decodeUtf8(start: usize, end: usize): string {
  const valid = new Writer();
  for (let at = start; at < end; ) {
    const leadingOnes = clz<u32>(~((load<u8>(at) as u32) << 24)) as usize;
    let size: usize = 1;
    while (size < leadingOnes && at + size < end && load<u8>(at + size) >> 6 === 2) size++;
    if (leadingOnes === 0 || (size === leadingOnes && size >= 2 && size <= 4)) valid.copy(at, at + size);
    else valid.byte(0xef).byte(0xbf).byte(0xbd);
    at += size;
  }
  return String.UTF8.decodeUnsafe(valid.start, valid.length);
}
