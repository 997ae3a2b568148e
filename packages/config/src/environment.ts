/** The environment flags that the runtime and the readers share. */

export type Environment = Record<string, string | undefined>;

export const DEFAULT_DIR = '.kronicler_data';

/** A flag's value, without the spaces and quotes that `.env` files and Windows shells leave on it. Blank is unset. */
export function readFlag(environment: Environment, key: string): string | undefined {
  return environment[key]?.trim().replace(/^(["'])(.*)\1$/, '$2') || undefined;
}

/** An on/off flag in any letter case; `undefined` when it is unset or is neither. */
export function readSwitch(environment: Environment, key: string): boolean | undefined {
  // No constants: an import cycle can bring a captured call here before this module's top level has run.
  const word = readFlag(environment, key) ?? '';
  if (/^(false|0|no|off)$/i.test(word)) return false;
  return /^(true|1|yes|on)$/i.test(word) ? true : undefined;
}

export function isEnabled(environment: Environment): boolean {
  return readSwitch(environment, 'KRONICLER_ENABLED') ?? true;
}

/** The store's folder, which may be relative to the working directory. Children follow the process that began them. */
export function storeDir(environment: Environment): string {
  const dir = readFlag(environment, 'KRONICLER_DIR') ?? DEFAULT_DIR;
  const origin = environment.KRONICLER_ORIGIN;
  return origin && !/^([a-z]:)?[\\/]/i.test(dir) ? `${origin.replace(/[\\/]$/, '')}/${dir}` : dir;
}
