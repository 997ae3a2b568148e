/** Paths as text, always with `/`. A plugin is not told which system it runs on, so a drive letter decides. */
import { isOneOf, lowerCase } from '../characters';

function hasDrive(path: string): bool {
  return path.charAt(1) === ':' && isOneOf(path.charCodeAt(2), '/\\');
}

export function isAbsolute(path: string): bool {
  return path.startsWith('/') || path.startsWith('\\\\') || hasDrive(path);
}

function segmentsOf(path: string): string[] {
  const segments: string[] = [];
  // Rust spells a resolved Windows path with this prefix.
  const parts = (path.startsWith('\\\\?\\') ? path.slice(4) : path).replaceAll('\\', '/').split('/');
  for (let index = 0; index < parts.length; index++) {
    const part = parts[index];
    if (part === '..' && segments.length > 0) segments.pop();
    else if (part !== '' && part !== '.' && part !== '..') segments.push(part);
  }
  return segments;
}

export function resolve(folder: string, path: string): string {
  const joined = segmentsOf(isAbsolute(path) ? path : `${folder}/${path}`).join('/');
  return hasDrive(`${joined}/`) ? joined : `/${joined}`;
}

export function relative(folder: string, path: string): string {
  const from = segmentsOf(folder);
  const to = segmentsOf(path);
  const ignoresCase = hasDrive(folder);
  let shared = 0;
  for (; shared < from.length && shared < to.length; shared++) {
    if (ignoresCase ? lowerCase(from[shared]) !== lowerCase(to[shared]) : from[shared] !== to[shared]) break;
  }
  return new Array<string>(from.length - shared).fill('..').concat(to.slice(shared)).join('/');
}

export function isInside(relativePath: string): bool {
  return relativePath !== '..' && !relativePath.startsWith('../');
}

export function extensionOf(path: string): string {
  return path.slice(path.lastIndexOf('.') + 1);
}
