/** Writes straight to the descriptor: it works from a worker and at exit, and runs none of the application's code. */
export function warn(message: string): void {
  try {
    process.getBuiltinModule('node:fs').writeSync(2, `kronicler: ${message}\n`);
  } catch {
    // With standard error closed there is nobody to tell.
  }
}

export function describeError(error: unknown): string {
  return String((error as Error | undefined)?.message ?? error).split('\n')[0];
}
