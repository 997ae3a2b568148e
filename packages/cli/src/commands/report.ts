import { mkdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { stats } from '@kronicler/query';
import { parseBucketNs } from '@kronicler/query/charts';
import { type Chunks, streamOut, streamToFiles } from '@kronicler/transfer/export';
import { type Command, Failure } from '../command.ts';
import { type Input, UsageError } from '../input.ts';
import { reportNothing } from '../nothing-found.ts';
import { printJson, withReader } from '../reader.ts';
import { READER_FLAGS } from '../reader-flags.ts';
import { callsChart, histogramChart, svgFile, topFunctionsChart } from '../report/charts.ts';
import { gatherFigures } from '../report/figures.ts';
import { type ReportPage, reportPage } from '../report/page.ts';
import { csvTables } from '../report/tables.ts';
import { print } from '../terminal/screen.ts';
import { plain } from '../terminal/text.ts';
import { asArgument } from '../views/labels.ts';
import { noticeNotes, warnOfNotes } from '../views/notes.ts';

const DEFAULT_FILE = 'kronicler-report.html';
const DEFAULT_TOP = 12;
const MAX_TOP = 99;
const IS_HTML = /\.html?$/i;

/** `file` is `-` for standard output. */
function readTargets(input: Input): { file: string; dir?: string } {
  const [named] = input.arguments;
  const out = input.text('out');
  // `kr export` takes its file as --out, so people will write that here too.
  if (out !== undefined && named === undefined && IS_HTML.test(out)) return { file: out };
  if (out === '') throw new UsageError('--out needs a folder.');
  if (named !== undefined && named !== '-' && !IS_HTML.test(named)) {
    throw new UsageError(`"${named}" does not end in .html. For a folder, write --out DIR; for a title, --title TEXT.`);
  }
  if (named === '-' && input.has('json'))
    throw new UsageError('the page and --json cannot both go to standard output.');
  return { file: named ?? (out === undefined ? DEFAULT_FILE : join(out, 'report.html')), dir: out };
}

/** The range is stated apart, as times. */
function filtersIn(input: Input): string[] {
  return Object.entries(READER_FLAGS)
    .filter(([name, { group }]) => group === 'Filters' && name !== 'since' && name !== 'until')
    .flatMap(([name, { value }]) =>
      input.list(name).map((given) => (value ? `--${name} ${asArgument(given)}` : `--${name}`)),
    );
}

function attachments({ charts, figures }: ReportPage): [name: string, chunks: Chunks][] {
  return [
    ['top-functions.svg', [svgFile(charts.top)]],
    ['calls-over-time.svg', [svgFile(charts.calls)]],
    ...charts.histograms.map((chart, at): [string, Chunks] => [
      `histogram-${String(at + 1).padStart(2, '0')}.svg`,
      [svgFile(chart)],
    ]),
    ...csvTables(figures),
  ];
}

/** Resolves to the paths of the files. */
async function write(page: ReportPage, { file, dir }: ReturnType<typeof readTargets>): Promise<string[]> {
  const files: [path: string, chunks: Chunks][] = [];
  if (file === '-') await streamOut([reportPage(page)]);
  else files.push([file, [reportPage(page)]]);
  if (dir !== undefined) {
    if (statSync(dir, { throwIfNoEntry: false })?.isFile())
      throw new Failure(`${dir} is a file. --out takes a folder.`);
    mkdirSync(dir, { recursive: true });
    for (const [name, chunks] of attachments(page)) files.push([join(dir, name), chunks]);
  }
  await streamToFiles(files);
  return files.map(([path]) => path);
}

export const command: Command = {
  usage: '[FILE] [options]',
  about: `Writes one HTML file that needs nothing else: the top functions, calls over time, histograms and the table of
    all functions. FILE is ${DEFAULT_FILE} by default, or - for standard output.`,
  flags: {
    title: { value: 'TEXT', help: "The heading (default: the service's name)" },
    out: { value: 'DIR', short: 'o', help: 'Write report.html there, with the charts as SVG and the tables as CSV' },
    top: { value: 'N', help: `Chart N functions (default: ${DEFAULT_TOP})` },
    bucket: { value: 'TIME', help: 'The width of a bar of calls over time, such as 5m' },
    exact: { help: 'Scan the rows for exact percentiles' },
    ...READER_FLAGS,
    json: { help: 'List the files that were written as JSON' },
  },
  examples: ["kr report --run last --title 'Load test'", 'kr report --since 7d --out weekly'],
  maxArguments: 1,

  run(input) {
    const targets = readTargets(input);
    const top = input.count('top') ?? DEFAULT_TOP;
    if (top > MAX_TOP)
      throw new UsageError(`--top: at most ${MAX_TOP} functions can be charted. The table lists the rest.`);
    const bucketNs = input.parsed('bucket', parseBucketNs);
    const exact = input.has('exact');
    return withReader(input, async (reader) => {
      const answer = await stats(reader.source, reader.filter, { exact });
      const figures = answer.matched > 0 ? await gatherFigures(reader, answer, { top, bucketNs }) : undefined;
      if (!figures) {
        await reportNothing(reader, answer);
        throw new Failure('no report was written.');
      }
      const services = [...new Set(figures.runs.map(({ service }) => service))];
      const title =
        input.text('title') ?? (services.length === 1 && services[0] ? `Timings of ${services[0]}` : 'Timings');
      const histograms = figures.top.filter(({ histogram }) => histogram?.length).map(histogramChart);
      const charts = { top: topFunctionsChart(figures), calls: callsChart(figures), histograms };
      const files = await write({ title, filters: filtersIn(input), exact, figures, charts }, targets);

      const { dropped } = answer;
      if (reader.json) printJson({ files, dropped, notices: figures.notices });
      else if (targets.file !== '-') {
        const more = targets.dir === undefined ? '' : `, and ${files.length - 1} charts and tables in ${targets.dir}`;
        print([plain(`Wrote ${targets.file}${more}.`)]);
      }
      warnOfNotes(noticeNotes({ notices: figures.notices, dropped }));
      return 0;
    });
  },
};
