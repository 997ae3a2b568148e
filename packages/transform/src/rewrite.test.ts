/** What the conformance suite cannot see: warnings, the kind of file, and shapes that some compiler gets wrong. */
import { runInNewContext } from 'node:vm';
import { loadSettings } from '@kronicler/config';
import { minifySync } from 'rolldown/experimental';
import { describe, expect, test } from 'vitest';
import { compileRules, planFile, rewrite } from './index.ts';

const ALL = { include: '**' };

function plan(text, { file = 'a.js', options = {}, environment = {}, ...planOptions } = {}) {
  return planFile(text, compileRules(loadSettings(options, { environment }))(file), planOptions);
}
const rewritten = (text, context = { options: ALL }) => rewrite(text, plan(text, context))?.code;
const names = (text, context = { options: ALL }) => plan(text, context).sites.map(({ name }) => name);
const warnings = (text, context) => plan(text, context).warnings.map(({ message }) => message);

test('a file with no marker and no glob is not parsed', () => {
  expect(plan('this is not JavaScript')).toBeUndefined();
  expect(plan('// @capture\nthis is not JavaScript').warnings).toMatchObject([{ code: 'unparsed', line: 2 }]);
  expect(plan('// @capture\ndeclare function f(): void;', { file: 'a.d.ts' })).toBeUndefined();
});

test.each([
  ['\n// @capture\nconst n = 1;', 'a.ts:2: @capture is attached to no function. Put it directly before one.'],
  ['function f() {}\n// @capture', 'a.ts:2: @capture is attached to no function.'],
  ['f(); // @capture\nfunction f() {}', 'a.ts:1: @capture is attached to no function.'],
  ['// @capture-ignore\nconst n = 1;', 'a.ts:1: @capture-ignore is attached to no function.'],
  ['class A {\n @capture n = 1 }', 'a.ts:2: @capture is attached to no function.'],
  ['abstract class A {\n// @capture\nabstract f(): void; g() {} }', 'a.ts:2: @capture is attached to no function.'],
  ['// @capture-ignor\nfunction f() {}', 'a.ts:1: @capture-ignor is not a marker. Did you mean @capture-ignore?'],
  ['/**\n * @capture setle\n */\nfunction f() {}', 'a.ts:2: @capture has no option "setle". Did you mean "settle"?'],
  ['class A { @capture({ nme: "x" }) f() {} }', 'a.ts:1: @capture has no option "nme". Did you mean "name"?'],
  ['// @capture name\nfunction f() {}', 'a.ts:1: the "name" option of @capture must be some text.'],
  ['// @capture name="open\nfunction f() {}', 'a.ts:1: the "name" option of @capture must be some text.'],
  ['// @capture warmup=-1\nfunction f() {}', 'must be a whole number from 0 to'],
  ['// @capture sync\nfunction f() {}', 'put it in a preset'],
  ['// @capture \u001b[2J\nfunction f() {}', 'no option "\uFFFD[2J"'],
])('%j is a warning', (text, message) => {
  expect(warnings(text, { file: 'a.ts' })).toEqual([expect.stringContaining(message)]);
});

test('a marked function that cannot be captured says why', () => {
  expect(warnings('// @capture\nfunction f(o) { with (o) return x; }')).toEqual([
    'a.js:2: f is not captured: a "with" statement could intercept its probes.',
  ]);
});

test('options reach the site, and a preset asks for the parameters', () => {
  const sites = (marker) => plan(`// @capture ${marker}\nfunction f({ a: [b] }, c = 1, ...d) { return b; }`).sites[0];
  expect(sites('cpu, gc=pauses warmup=3 errors=false name=7')).toMatchObject({
    name: '7',
    flags: 33,
    options: { cpu: true, gc: 'pauses', warmup: 3, errors: false },
  });
  expect(sites('preset="db" settle').options).toEqual({ preset: 'db', parameters: ['b', 'c', 'd'] });
  expect(sites('cpu=false')).not.toHaveProperty('options');
});

describe('switched off', () => {
  const off = { file: 'a.ts', options: ALL, environment: { KRONICLER_ENABLED: 'false' } };

  test('no probes are emitted', () => {
    expect(rewritten('// @capture\nexport function f() {}', off)).toBeUndefined();
  });

  test('the decorator is still compiled away, with its import', () => {
    expect(rewritten("import { capture } from 'kronicler';\nclass A { @capture f() {} }", off)).toBe(
      'export{};\nclass A { ; f() {} }',
    );
  });
});

test('an import that is still used stays', () => {
  const kept = (uses) => rewritten(`import { capture, flush } from 'kronicler';\nclass A { @capture f() {} }${uses}`);
  expect(kept('')).toContain("import {  flush } from 'kronicler'");
  expect(kept('capture(g)')).toContain("import { capture, flush } from 'kronicler'");
});

test('a decorator with options known only at run time is left to wrap the method', () => {
  const text = "import { capture } from 'kronicler';\nclass A { @capture({ name: label }) f() {} g() {} }";
  expect(names(text)).toEqual(['A.g']);
  expect(rewritten(text)).toContain('@capture({ name: label }) f() {}');
});

test.each([
  ['a.js', 'export function f() {}', 'import'],
  ['a.mjs', 'function f() {}', 'import'],
  ['a.js', 'function f() { import.meta.url }', 'import'],
  ['a.js', 'module.exports = function () {}', 'require'],
  ['a.cjs', 'function f() {}', 'require'],
  ['a.ts', 'import type { A } from "a"; export = function () {}', 'require'],
  ['a.js', 'function f() {}', 'script'],
  ['a.js', 'function f() {} if (typeof module === "object") module.exports = f', 'script'],
  ['a.js', 'function require() {} exports.a = 1', 'script'],
])('%s holding %j reaches the runtime by %s', (file, text, link) => {
  expect(plan(text, { file, options: ALL }).link).toBe(link);
});

test('classic scripts stay scripts, run with no runtime, and share a top level', () => {
  const context = {};
  runInNewContext(rewritten('function f() { return 1 }', { file: 'a.js', options: ALL }), context);
  runInNewContext(rewritten('function g() { return f() + 1 }', { file: 'b.js', options: ALL }), context);
  expect(context.g()).toBe(2);
});

describe('rewriting twice', () => {
  const once = rewritten('// @capture\nexport async function f() { return await 1; }');

  test('changes nothing', () => {
    expect(rewritten(once)).toBeUndefined();
  });

  test('changes nothing after a minifier', () => {
    expect(rewritten(minifySync('a.mjs', once, { module: true }).code)).toBeUndefined();
  });
});

test('lines never move, and a shebang and directives stay first', () => {
  const text =
    "#!/bin/node\n'use client'\n/** @jsx h */\nexport const f = () =>\n  1\nclass A {\n@capture(\n)\ng() {}\n}\n";
  const code = rewritten(text);
  expect(code.split('\n')).toHaveLength(text.split('\n').length);
  expect(code).toMatch(/^#!\/bin\/node\n'use client'\n\/\*\* @jsx h \*\/\nimport/);
});

test.each([
  'function* f() { const a = yield\n[1].length\nyield\n(2)\nreturn a } [...f()].length',
  'function f() { return function () {} } f().name',
  'function* f() { yield class {} } f().next().value.name',
  'function f(g) { function g() {} return g.name } f()',
  'function f(__proto__) { function __proto__() { return 1 } return __proto__() } f()',
  'function f() { a: function g() { return 1 } var g; return g() } f()',
  'function f() { function g() { return 1 } { function g() { return 2 } } return g() } f()',
  'function f() { function arguments() {} return typeof arguments } f()',
  'function f() { function g() {} eval("var g = 1"); return g } f()',
  'function f() { let g = 1; { function g() {} } return g } f()',
  'function f(g) { { function g() {} } return g } f(1)',
  'function f(a) { if (a) return\nelse return 2 } f(0)',
  'function f() { do return 1; while (0) } f()',
  'function f() { return/**/1 } f()',
  'function f() { return`a`}f()',
  'function f() { return /a/.source } f()',
  'function f() { return 1 <!-- old comment\n} f()',
  'var f = a => a ? b => 1 : c => 2; f(0)()',
  'for (var f = () => 1, g = () => ("a" in {}); !g(); ) break; f()',
  'var f = () => 1\n;[2].length',
  'var f = async () => {}\n[0]',
  'var f = a => a++\n!f; f(1)',
  'var f = () => function () {}\nf().name',
  'function f(yield, await) { return yield + await } f(1, 2)',
  'class A { f = () => 1\n*g() { yield 2 } } 0',
  'class A { f = () => x => 1\nstatic { this.y = 2 } } A.y',
  'function f() { class A { static { return_: 1 } x = () => { return 2 } } return new A().x() } f()',
  'function* f() { class A { [yield 1]() {} } return 2 } [...f()].length',
  'function* f() { for (var a = yield 1; false; ); for (const b of yield [1]); } f().next().value',
  'function* f() { switch (yield) { case yield: yield\ndefault: } } [...f()].length',
  'function* f() { var a = { b: yield, c: [yield] }; return (yield) } [...f()].length',
  'function f(a) { let a; } 1',
  'function f() { function g() {} let g; } 1',
])('%j does the same when rewritten', (text) => {
  const outcome = (code) => {
    try {
      return runInNewContext(code);
    } catch (error) {
      return error.name;
    }
  };
  // The footer's declarations leave the script's value alone.
  const code = rewritten(text, { options: { ...ALL, anonymous: true } }) ?? text;
  expect(outcome(code)).toEqual(outcome(text));
});

test('deep nesting is refused with a warning, and names stay bounded', () => {
  const nested = (depth) => `${'function f() {'.repeat(depth)}${'}'.repeat(depth)}`;
  expect(Math.max(...names(nested(400)).map((name) => name.length))).toBeLessThan(310);
  expect(warnings(`function f() { return ${'1 + '.repeat(50_000)}1 }`, { options: ALL })).toEqual([
    expect.stringContaining('nested too deeply'),
  ]);
});
