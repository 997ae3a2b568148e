/**
 * Entries of `functions`, `excludeFunctions` and `settle`: `NAME` or `FILE#NAME`. Names hold brackets, braces and
 * question marks, so `*` is the only wildcard. A backslash makes the next character literal.
 */

/** The first `#` that is not escaped, does not start a private name and is not a twin's number. */
const FILE_AND_NAME = /^((?:\\.|[^\\])*?(?:\\.|[^\\. ]))#(?!\d+$)(.+)$/s;

export interface FunctionId {
  file: string;
  name: string;
}

/** The entry that matches this one function and no other. */
export function patternFor({ file, name }: FunctionId): string {
  return `${file.replace(/[\\*#]/g, '\\$&')}#${name.replace(/[\\*]|^\d/g, '\\$&')}`;
}

/** Compiles entries into a test that is first given a file, and then each name in it. */
export function compileFunctionPatterns(patterns: readonly string[]): (file: string) => (name: string) => boolean {
  const compiled = patterns.map((pattern) => {
    const [, file, name = pattern] = FILE_AND_NAME.exec(pattern) ?? [];
    return {
      file: file === undefined ? undefined : toRegExp(file.replace(/^\.\//, ''), FILE_WILDCARDS),
      name: toRegExp(name, NAME_WILDCARDS),
    };
  });
  return (file) => {
    const here = compiled.filter((pattern) => pattern.file?.test(file) ?? true);
    return (name) => here.some((pattern) => pattern.name.test(name));
  };
}

const FILE_WILDCARDS: Record<string, string> = { '*': '[^/]*', '**': '.*', '**/': '(?:.*/)?' };
const NAME_WILDCARDS: Record<string, string> = { '*': '.*', '**': '.*', '**/': '.*/' };

function toRegExp(pattern: string, wildcards: Record<string, string>): RegExp {
  const source = pattern.replace(/\\.|\*\*\/?|\W/gs, (token) => {
    const literal = token[token.length - 1];
    return wildcards[token] ?? (/\w/.test(literal) ? literal : `\\${literal}`);
  });
  return new RegExp(`^${source}$`, 's');
}
