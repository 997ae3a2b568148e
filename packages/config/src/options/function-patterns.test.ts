import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileFunctionPatterns, patternFor } from './function-patterns.ts';

const matches = (pattern, file, name) => compileFunctionPatterns([pattern])(file)(name);

test.each([
  ['*Service.*', 'a.ts', 'UserService.find', true],
  ['*Service.*', 'a.ts', 'UserServices', false],
  ['app.get("/users/:id?")', 'a.ts', 'app.get("/users/:id?")', true],
  ['Cart.#sum', 'a.ts', 'Cart.#sum', true],
  ['Cart.get #size', 'a.ts', 'Cart.get #size', true],
  ['step#2', 'a.ts', 'step#2', true],
  ['step', 'a.ts', 'step#2', false],
  ['./src/a.ts#step#2', 'src/a.ts', 'step#2', true],
  ['src/*.ts#*', 'src/deep/a.ts', 'f', false],
  ['src/**/*.ts#*', 'src/a.ts', 'f', true],
  ['src/*.{js,ts}#f', 'src/a.ts', 'f', true],
  ['app/[id]/page.tsx#Cart.[Symbol.iterator]', 'app/[id]/page.tsx', 'Cart.[Symbol.iterator]', true],
  ['app.use("\\*")', 'a.ts', 'app.use("/x")', false],
])('%s on %s and %s is %s', (pattern, file, name, expected) => {
  expect(matches(pattern, file, name)).toBe(expected);
});

test('the entry written for a function matches it and no other', () => {
  const text = fc.string({ unit: fc.constantFrom(...'a2#*\\. /()[]{},?!+|'), minLength: 1, maxLength: 5 });
  const id = fc.record({ file: text.map((stem) => `x${stem}.ts`), name: text });
  const property = fc.property(id, id, (one, other) => {
    const isSame = one.file === other.file && one.name === other.name;
    expect(matches(patternFor(one), one.file, one.name)).toBe(true);
    expect(matches(patternFor(one), other.file, other.name)).toBe(isSame);
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});
