import { COMPARE_METRICS, type CompareMetric, type Comparison, compare, slowerThan } from '@kronicler/query/compare';
import { type Command, Failure } from '../command.ts';
import { type NamedSide, resolveSide } from '../compare-sides.ts';
import { UsageError } from '../input.ts';
import { limitOf, printJson, withReader } from '../reader.ts';
import { READER_FLAGS } from '../reader-flags.ts';
import { print } from '../terminal/screen.ts';
import { type ComparisonView, comparisonLines, comparisonMarkdown } from '../views/comparison.ts';

const ROWS_ON_SCREEN = 30;
/** Keeps a comment under GitHub's 65,536 characters. */
const ROWS_IN_MARKDOWN = 100;

export const command: Command = {
  usage: '[A B] [options]',
  about: `Shows how each function changed from A to B, with an interval that allows for the noise between runs.

    A and B are each a release (1.2.0), a run (an id, \`last\` or \`previous\`), a time range (2h..1h, 1h.., yesterday)
    or a folder with a store. Where one could be two things, put release:, run:, time: or dir: before it.
    With neither, the last two runs are compared. Five runs a side show far smaller changes than one.`,
  flags: {
    metric: { value: 'KEY', choices: COMPARE_METRICS, help: 'The figure to compare (default: mean)' },
    'fail-over': {
      value: 'PERCENT',
      help: 'Exit with 1 if a function is slower by more than this even at the low end of its interval',
    },
    confidence: { value: 'PERCENT', help: 'That all the intervals hold at once (default: 95%)' },
    markdown: { help: 'Print Markdown, for a pull request' },
    limit: {
      value: 'N',
      short: 'n',
      help: `List N functions, or \`all\` (default: ${ROWS_ON_SCREEN} in a terminal, ${ROWS_IN_MARKDOWN} in Markdown)`,
    },
    ...READER_FLAGS,
  },
  examples: [
    'kr compare',
    'kr compare 1.2.0 1.3.0 --metric p95',
    'kr compare 2h..1h 1h..',
    'kr compare base-data pr-data --fail-over 10% --markdown',
  ],
  maxArguments: 2,

  run(input) {
    if (input.arguments.length === 1)
      throw new UsageError('give both A and B, or neither to compare the last two runs.');
    const markdown = input.has('markdown');
    if (markdown && input.has('json')) throw new UsageError('give --markdown or --json, not both.');
    const threshold = input.parsed('fail-over', parsePercent);
    const options = {
      metric: input.text('metric') as CompareMetric | undefined,
      confidence: input.parsed('confidence', parseConfidence),
    };
    const limit = markdown ? (input.count('limit') ?? ROWS_IN_MARKDOWN) : limitOf(input, ROWS_ON_SCREEN);

    return withReader(input, async (reader) => {
      const sides: NamedSide[] = [];
      let comparison: Comparison;
      try {
        for (const typed of input.arguments.length > 0 ? input.arguments : ['run:previous', 'run:last']) {
          sides.push(await resolveSide(typed, reader));
        }
        comparison = await compare(sides[0], sides[1], options);
      } finally {
        for (const { source } of sides) if (source !== reader.source) await source.close();
      }
      const empty = [comparison.before, comparison.after].findIndex(({ calls }) => calls === 0);
      if (empty !== -1) throw new Failure(`no calls match ${sides[empty].label} in ${sides[empty].source.location}.`);
      if (threshold !== undefined && !comparison.functions.some(({ change }) => change)) {
        throw new Failure(
          'no function is on both sides, so nothing was checked. Were both built from the same project root?',
        );
      }

      const check = threshold === undefined ? undefined : { threshold, failed: slowerThan(comparison, threshold) };
      const rows = comparison.functions.slice(0, limit);
      const view: ComparisonView = { comparison, labels: [sides[0].label, sides[1].label], rows, check };
      if (reader.json) {
        const failed = check?.failed.map(({ name, file }) => ({ name, file }));
        const [before, after] = [comparison.before, comparison.after].map((side, index) => ({
          label: sides[index].label,
          ...side,
        }));
        printJson({ ...comparison, before, after, functions: rows, failOver: threshold, failed });
      } else {
        print(markdown ? comparisonMarkdown(view) : comparisonLines(reader.screen, view));
      }
      return check && check.failed.length > 0 ? 1 : 0;
    });
  },
};

function parsePercent(text: string): number {
  const [, digits, sign] = /^\+?(\d+(?:[.,]\d{1,2})?|\.\d+) ?(%?)$/.exec(text.trim()) ?? [];
  if (digits === undefined) throw new RangeError(`"${text}" is not a percentage. Write it like 10%.`);
  const percent = Number(digits.replace(',', '.'));
  if (!sign && percent > 0 && percent < 1) {
    throw new RangeError(
      `"${text}" could be ${percent}% or ${Number((percent * 100).toPrecision(10))}%. Write one of those.`,
    );
  }
  return percent / 100;
}

function parseConfidence(text: string): number {
  const confidence = parsePercent(text);
  if (confidence < 0.5 || confidence >= 1) throw new RangeError('it must be from 50% to just under 100%.');
  return confidence;
}
