import fs from 'node:fs';

const { writeSync } = fs;

/** Works in any thread and at exit. Unlike the `warn` in config, it also works on a Node too old to be hooked. */
export function warn(message: string): void {
  try {
    writeSync(2, `kronicler: ${message}\n`);
  } catch {
    // A closed stderr must not stop the program.
  }
}
