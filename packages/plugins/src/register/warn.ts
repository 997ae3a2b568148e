import fs from 'node:fs';

const { writeSync } = fs;

/** Works in any thread, and as the process exits. */
export function warn(message: string): void {
  try {
    writeSync(2, `kronicler: ${message}\n`);
  } catch {
    // A closed stderr must not stop the program.
  }
}
