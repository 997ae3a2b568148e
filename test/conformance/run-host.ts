/** Builds cases with one host, plain and instrumented, and runs them. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { installNode } from '../support/peers.ts';
import { makeProject, NODE, ROOT, removeFolder, start, writeFiles } from '../support/project.ts';
import { type Case, splitSections } from './cases.ts';
import { BUILD_FLAGS, type Format, type Host, type Target } from './host.ts';
import { type Project, writeProjects } from './projects.ts';
import { type Calls, callsOfCase, readCalls } from './recorded-calls.ts';

export interface Outcome {
  output: string | undefined;
  exitCode: number;
  stderr: string;
}

export interface Result {
  plain: Outcome;
  instrumented: Outcome;
  calls: Calls;
}

const HERE = join(ROOT, 'test/conformance');
const TIMEOUT_MS = 280_000;

/** The results, by format and then by case. `KEEP=1` leaves the projects on disk. */
export async function runHost(name: string, host: Host, target: Target, casesByFormat: [Format, Case[]][]) {
  const peers = host.install?.() ?? ROOT;
  const dir = makeProject();
  try {
    const matrix = casesByFormat.map(([format, cases]) => ({
      format,
      cases,
      plain: writeProjects(
        dir,
        cases.filter(({ plainOutput }) => !plainOutput),
        { format, target, instrumented: false, peers },
      ),
      instrumented: writeProjects(dir, cases, { format, target, instrumented: true, peers }),
    }));
    if (host.build) {
      const jobs = matrix.flatMap(({ plain, instrumented }) => [...plain, ...instrumented]).map(({ job }) => job);
      await build(name, jobs, dir);
    }
    const results: Record<string, Record<string, Result>> = {};
    for (const { format, cases, ...projects } of matrix.filter(({ cases }) => cases.length > 0)) {
      const store = join(dir, `store-${format}`);
      const plain = await run(host, projects.plain, join(dir, 'unused-store'));
      const instrumented = await run(host, projects.instrumented, store);
      const calls = await readCalls(store);
      results[format] = Object.fromEntries(
        cases.map(({ name, plainOutput }) => [
          name,
          {
            plain: plain[name] ?? { output: plainOutput, exitCode: 0, stderr: '' },
            instrumented: instrumented[name],
            calls: callsOfCase(calls, name),
          },
        ]),
      );
    }
    return results;
  } finally {
    if (process.env.KEEP) console.log(`The projects of ${name} are in ${dir}`);
    else removeFolder(dir);
  }
}

async function build(name, jobs, dir) {
  writeFiles(dir, { 'jobs.json': JSON.stringify(jobs) });
  const args = [
    ...BUILD_FLAGS,
    '--import',
    'tsx/esm',
    join(HERE, 'build-host.mjs'),
    join(HERE, `hosts/${name}.ts`),
    join(dir, 'jobs.json'),
  ];
  const { code, stdout, stderr } = await start(process.execPath, args, { cwd: ROOT, timeout: TIMEOUT_MS }).done;
  if (code !== 0) throw new Error(`${name} failed to build the cases:\n${stdout}${stderr}`);
  for (const { outDir, format } of jobs) {
    writeFiles(outDir, { 'package.json': JSON.stringify({ type: format === 'esm' ? 'module' : 'commonjs' }) });
  }
}

async function run(host: Host, projects: Project[], store: string) {
  const outcomes: Record<string, Outcome> = {};
  const programs = projects.map(({ job, cases }) =>
    cases.map((item) => ({ ...item, job, file: programOf(host, job, item) })),
  );
  // A loader reads its options from the working directory, so each of its projects needs a process.
  const batches = (host.build ? [programs.flat()] : programs).flatMap((batch) => [
    batch.filter(({ needs }) => !needs.includes('process')),
    ...batch.filter(({ needs }) => needs.includes('process')).map((program) => [program]),
  ]);
  for (const batch of batches.filter(({ length }) => length > 0)) {
    const [{ job }] = batch;
    const [command, ...flags] = host.command?.(job) ?? [job.target === 'newest' ? installNode(26) : NODE];
    const args = [join(HERE, 'driver.cjs'), job.format, ...batch.map(({ name, file }) => `${name}=${file}`)];
    const env = {
      KRONICLER_DIR: store,
      KRONICLER_SAMPLING: 'off',
      KRONICLER_OVERFLOW: 'wait',
    };
    // Only the folders of cases print stack traces, and a library's map is large.
    if (batch.some(({ expected }) => expected)) flags.unshift('--enable-source-maps');
    const { code, stdout, stderr } = await start(command, [...flags, ...args], {
      cwd: job.root,
      env,
      timeout: TIMEOUT_MS,
    }).done;
    const outputs = splitSections(stdout);
    for (const { name } of batch) outcomes[name] = { output: outputs[name], exitCode: code, stderr };
  }
  return outcomes;
}

function programOf(host, job, { name }) {
  if (!host.build) return job.entries[`${name}/main`];
  const candidates = ['js', 'cjs', 'mjs'].map((extension) => join(job.outDir, name, `main.${extension}`));
  return candidates.find(existsSync) ?? candidates[0];
}
