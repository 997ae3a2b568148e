const told = new Set<string>();

/** For trouble that is met where no answer can carry a notice. It works from a worker, and at exit. */
export function warnOnce(message: string): void {
  if (told.has(message)) return;
  told.add(message);
  try {
    process.getBuiltinModule('node:fs').writeSync(2, `kronicler: ${message}\n`);
  } catch {
    // Standard error is closed.
  }
}
