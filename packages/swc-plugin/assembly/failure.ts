/**
 * AssemblyScript has no exceptions, and a trap would reach the user without its message. So a step that fails says why
 * here and returns something harmless, and the plugin checks `hasFailed` before it relies on the result.
 */

const SUPPORTED = '@swc/core 1.15 and 1.16, rspack 2.3 and Next.js 16.5';

let firstFailure = '';

export function fail(message: string): void {
  if (!hasFailed()) firstFailure = message;
}

export function failOnLayout(what: string): void {
  fail(
    `kronicler/swc does not recognise how this version of SWC lays out ${what}. It supports ${SUPPORTED}. ` +
      'Use one of those, or upgrade Kronicler.',
  );
}

export function hasFailed(): bool {
  return firstFailure.length > 0;
}

export function failure(): string {
  return firstFailure;
}
