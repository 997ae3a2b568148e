/** Entries of `functions`, `excludeFunctions` and `settle`: `NAME`, or `FILE#NAME` where `FILE` is a glob. */
import { compileGlob, matchesName } from '../glob.ts';

/** The first `#` that is not escaped, does not start a private name and is not a twin's number. */
const FILE_AND_NAME = /^((?:\\.|[^\\])*?(?:\\.|[^\\. ]))#(?!\d+$)(.+)$/s;

export interface FunctionId {
  /** Project-relative. Empty for a capture made by hand or imported. */
  file: string;
  name: string;
}

/** The entry that matches this one function and no other. */
export function patternFor({ file, name }: FunctionId): string {
  return `${file.replace(/[\\*#?{|]|(?<=[^/[])\[|(?<=[+@!])\(/g, '\\$&')}#${name.replace(/[\\*]|^\d/g, '\\$&')}`;
}

/** Compiles entries into a test that is first given a file, and then each name in it. */
export function compileFunctionPatterns(patterns: readonly string[]): (file: string) => (name: string) => boolean {
  const compiled = patterns.map((pattern) => {
    const [, file, name = pattern] = FILE_AND_NAME.exec(pattern) ?? [];
    return { file: file === undefined ? undefined : compileGlob(file.replace(/^\.\//, '')), name: partsOf(name) };
  });
  return (file) => {
    const here = compiled.filter((pattern) => pattern.file?.(file) ?? true);
    return (name) => here.some((pattern) => matchesName(pattern.name, name));
  };
}

/** The text between the stars. A backslash makes the next character literal. */
function partsOf(name: string): string[] {
  const parts = [''];
  for (const [token, character] of name.matchAll(/\\?(.)/gs)) {
    if (token === '*') parts.push('');
    else parts[parts.length - 1] += character;
  }
  return parts;
}
