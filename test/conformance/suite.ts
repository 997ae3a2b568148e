/** Every case, through every host, in both module formats. README.md describes the suite. */
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { CASES, type Case, joinSections, readCases } from './cases.ts';
import { generatedCases } from './generated-cases.ts';
import type { Format, Host, Target } from './host.ts';
import { realCodeCases } from './real-code.ts';
import { describeCalls } from './recorded-calls.ts';
import { type Outcome, type Result, runHost } from './run-host.ts';

const chosen = (variable) => (process.env[variable] ? new RegExp(`^(?:${process.env[variable]})$`) : undefined);

const isLowered = (target: Target) => target.startsWith('es');

/** `fast` is the hosts that install nothing. `slow` is the others, and real libraries for all. */
export async function defineSuite(kind: 'fast' | 'slow') {
  const isChosen = ({ name }) => chosen('CASE')?.test(name) ?? true;
  const cases = [...readCases(), ...generatedCases(1, 16)].filter(isChosen);
  const libraries = kind === 'slow' ? await realCodeCases(isChosen) : [];
  for (const file of readdirSync(join(import.meta.dirname, 'hosts')).filter((file) => file.endsWith('.ts'))) {
    const name = file.slice(0, -'.ts'.length);
    if (chosen('HOSTS')?.test(name) === false) continue;
    const host: Host | undefined = (await import(`./hosts/${name}.ts`)).default;
    if (!host) continue;
    const takesCases = chosen('HOSTS') || kind === (host.install ? 'slow' : 'fast');
    // All the libraries have been through `register` already. The large one would take the other hosts minutes.
    const ownLibraries =
      name === 'register' ? [] : libraries.filter(({ needs }) => process.env.LARGE || !needs.includes('large'));
    defineHost(name, host, [...(takesCases ? cases : []), ...ownLibraries]);
    if (kind === 'slow') for (const target of host.targets ?? []) defineHost(name, host, cases, target);
  }
}

export function defineHost(name: string, host: Host, cases: Case[], target: Target = 'node20') {
  if (chosen('TARGETS')?.test(target) === false) return;
  const lacks = { ...host.lacks, 'no-helpers': isLowered(target) };
  const canRun = ({ name, needs }) =>
    !host.skips?.[name] && !host.skips?.[`${name} at ${target}`] && !needs.some((need) => lacks[need]);
  const formats = host.formats ?? ['esm', 'cjs'];
  // The target and the module format do not bear on each other, so the other targets take one format each.
  const usual = target === 'node20' ? formats : [target === 'es2017' ? 'esm' : 'cjs'];
  const formatsOf = (item) => item.formats ?? (usual.includes(item.preferredFormat) ? [item.preferredFormat] : usual);
  const matrix = formats.map((format): [Format, Case[]] => [
    format,
    cases.filter((item) => canRun(item) && formatsOf(item).includes(format)),
  ]);
  if (matrix.every(([, items]) => items.length === 0)) return;
  describe.concurrent(target === 'node20' ? name : `${name} at ${target}`, () => {
    let results: Awaited<ReturnType<typeof runHost>>;
    beforeAll(async () => {
      results = await runHost(name, host, target, matrix);
    }, 900_000);
    for (const [format, items] of matrix) {
      for (const item of items)
        test(`${item.name} as ${format}`, () => check(item, results[format][item.name], target));
    }
  });
}

function check(item: Case, { plain, instrumented, calls }: Result, target: Target) {
  expect(plain.output, `The plain program printed nothing. ${plain.stderr}`).toBeTruthy();
  expect(/^FAILED.*(\n .*)*/m.exec(plain.output)?.[0], 'The plain program failed').toBeUndefined();
  expect(plain.exitCode, plain.stderr).toBe(item.exitCode ?? 0);
  expectSameOutput(item, plain, instrumented, target);
  expect(instrumented.exitCode, instrumented.stderr).toBe(plain.exitCode);
  if (item.exitCode) expect(crashReport(instrumented.stderr)).toBe(crashReport(plain.stderr));
  expect(calls.functions.length, `Nothing was recorded. ${instrumented.stderr}`).toBeGreaterThan(0);
  if (item.check) return item.check(instrumented.output, calls);

  const crash = item.exitCode ? { crash: crashReport(instrumented.stderr) } : {};
  const actual = { ...describeCalls(calls), output: instrumented.output, ...crash };
  if (process.env.UPDATE) return writeFileSync(join(CASES, item.name, 'expected.txt'), joinSections(actual));
  // Compiling down changes what some plain programs print.
  const output = isLowered(target) ? actual.output : item.expected.output;
  expect(portable(actual)).toBe(portable({ ...item.expected, output }));
  for (const [name, ms] of Object.entries(item.lastsMs ?? {})) {
    expect(calls.functions.find((found) => found.name === name).maxNs, name).toBeGreaterThanOrEqual(ms * 1e6);
  }
}

/** Line by line, so that a failure shows the first difference and not a megabyte. */
function expectSameOutput({ expected }: Case, plain: Outcome, instrumented: Outcome, target: Target) {
  const [wanted, printed] = [plain, instrumented].map(({ output = '' }) => output.split('\n'));
  // Where a host maps an untouched file by whole lines, our map brings the true column in place of the plain one.
  const truePlaces = expected?.output?.match(/^at .*/gm) ?? [];
  for (const [index, line] of wanted.entries()) {
    if (line === printed[index] || (line.startsWith('at ') && truePlaces.includes(printed[index]))) continue;
    if (line.startsWith('? ') && isLowered(target) && /^\? (?!.*_kr)/.test(printed[index])) continue;
    expect(printed.slice(index, index + 4).join('\n'), `line ${index + 1} ${instrumented.stderr}`).toBe(
      wanted.slice(index, index + 4).join('\n'),
    );
  }
  expect(printed).toHaveLength(wanted.length);
}

/** The place and the message that Node prints for an uncaught error. */
function crashReport(stderr: string): string {
  const place = /([^\\/\n]+:\d+)\n.*\n\s*\^/.exec(stderr)?.[1];
  return `${place}\n${/^\w*Error: .*/m.exec(stderr)?.[0]}\n`;
}

/** Compilers disagree on columns and on lines that start with `~` or `?`, so those are held only to the host's plain build. */
function portable(sections: Record<string, string>): string {
  const output = (sections.output ?? '').replace(/^(at .*:\d+):\d+$/gm, '$1').replace(/^[~?].*\n/gm, '');
  return joinSections({ ...sections, output });
}
