/**
 * Vite builds a library as if for the browser, whose runtime would record nothing in Node. So the import is left to
 * whoever uses the library. UMD cannot import, and gets Node's runtime, which is inert in a browser.
 */
import { RUNTIME_MODULE } from '@kronicler/transform';
import type { Environment } from 'vite';
import { distFile } from '../core/own-package.ts';

/** Where `kronicler/runtime` leads, or `undefined` if Vite should resolve it as usual. */
export function runtimeOfLibrary({ config }: Environment): { id: string; external: boolean } | undefined {
  const { command, consumer, build } = config;
  if (command !== 'build' || consumer !== 'client' || !build.lib) return undefined;
  const { entry, formats } = build.lib;
  // UMD is among the default formats of a library with one entry.
  const hasOneEntry = typeof entry === 'string' || Object.keys(entry ?? {}).length <= 1;
  if (formats ? formats.includes('umd') : hasOneEntry) return { id: distFile('runtime.mjs'), external: false };
  return formats?.includes('iife') ? undefined : { id: RUNTIME_MODULE, external: true };
}
