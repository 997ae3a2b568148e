import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** On the PATH, or where Debian puts servers. */
export const findProgram = (name) =>
  [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'].map((dir) => join(dir, name)).find(existsSync);

/** Whether a suite that needs a program must be skipped. It says so loudly, and never skips when `CI` is set. */
export function lacks(program) {
  if (findProgram(program)) return false;
  if (process.env.CI) throw new Error(`${program} is not installed.`);
  console.error(`SKIPPED a suite that needs ${program}. Install it to run them.`);
  return true;
}
