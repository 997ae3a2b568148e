import { expect, test } from 'vitest';
import { program } from './program.ts';

/** Each recurses until the stack overflows. `MARK` stands for the marker. */
const SHAPES = `
MARK
function plain() { entered.plain++; plain(); }
MARK
async function returning() { entered.returning++; return returning(); }
MARK
async function awaiting() { entered.awaiting++; await awaiting(); }
MARK
async function leaving() { entered.leaving++; try { leaving().catch(Boolean); } catch {} return 1; }
MARK
function* delegating() { entered.delegating++; yield* delegating(); }`;

test.for([
  ['marked', '// @capture', {}],
  ['marked, with options', '// @capture errors', {}],
  ['glob-selected', '', { include: 'main.js' }],
])('every call is stored, wherever in its probes the stack overflows (%s)', async ([, marker, options]) => {
  const app = program(
    `const entered = { plain: 0, returning: 0, awaiting: 0, leaving: 0, delegating: 0 };
    ${SHAPES.replaceAll('MARK', marker)}
    // @capture
    function after() {}
    process.on('unhandledRejection', Boolean);
    // Each unused argument moves the end of the stack by one word.
    for (let words = 0; words < 32; words++) {
      for (const start of [plain, returning, awaiting, leaving, () => [...delegating()]]) {
        try {
          await Reflect.apply(start, null, new Array(words));
        } catch (error) {
          if (!(error instanceof RangeError)) throw error;
        }
      }
    }
    after();
    console.log(JSON.stringify(entered));`,
    options,
  );
  // V8 reports a rejection hook that itself overflows, with or without capture, so standard error is not checked.
  const { code, stdout, stderr } = await app.run({ KRONICLER_OVERFLOW: 'wait' }, ['--stack-size=200']);
  expect(code, stderr.slice(-2000)).toBe(0);
  const { plain, returning, awaiting, leaving, delegating } = JSON.parse(stdout);
  expect(await app.stats()).toMatchObject({
    plain: { calls: plain, errors: plain },
    returning: { calls: returning, errors: returning },
    awaiting: { calls: awaiting, errors: awaiting },
    leaving: { calls: leaving },
    delegating: { calls: delegating, errors: delegating },
    dropped: 0,
  });
  expect((await app.paths()).after.calls).toBe(1);
});
