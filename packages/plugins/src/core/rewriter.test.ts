import { expect, test, vi } from 'vitest';
import { needsParser } from './rewriter.ts';

// It finds the built package, which the sources are not in.
vi.mock('./own-package.ts', () => ({ isOwnFile: () => false }));

test.each([
  ['// @capture\nfunction f() {}', false],
  ['/** Adds. @capture */ function f() {}', false],
  ['/**\n * Adds.\n * @capture\n */\nfunction f() {}', false],
  ['class A { @capture m() {} }', true],
  ["class A { @Get('http://a/*') @capture m() {} }", true],
  ['class A { /* hot */ @capture m() {} }', true],
  ['class A {\n  *g() {} @capture m() {}\n}', true],
  ["import { capture as timed } from 'kronicler'; class A { @timed m() {} }", true],
])('switched off, %j needs the parser: %s', (text, isNeeded) => {
  expect(needsParser(text, { enabled: false, included: false })).toBe(isNeeded);
});
