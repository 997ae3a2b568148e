import { addExcludedFunctions, compileFunctionPatterns, loadSettings, patternFor } from '@kronicler/config';
import { costlyProbes, type Suggestion } from '@kronicler/query';
import { formatDuration } from '@kronicler/text/duration';
import { countOf, formatCount } from '@kronicler/text/figures';
import type { Command } from '../command.ts';
import { reportNothing } from '../nothing-found.ts';
import { limitOf, printJson, withReader } from '../reader.ts';
import { READER_FLAGS } from '../reader-flags.ts';
import { print } from '../terminal/screen.ts';
import { type Column, layOut } from '../terminal/table.ts';
import { fileColumn, nameColumn, paragraph } from '../views/labels.ts';
import { caveatNotes, type Note, noteLines, noticeNotes } from '../views/notes.ts';
import { sumOf } from '../views/outline.ts';

const ROWS_ON_SCREEN = 25;
const MARKED_NAMED = 5;
const { errors: _errors, 'min-duration': _minDuration, ...FLAGS_OF_WHOLE_FUNCTIONS } = READER_FLAGS;

export const command: Command = {
  usage: '[options]',
  about: `Lists the functions that a glob selected whose probes cost more than they tell: those that are called often
    and take next to no time. Once they are excluded, their time counts in their callers' self time.

    Run it on a store that holds a realistic load, and rebuild or restart after --write.`,
  flags: {
    write: { help: 'Add them to "excludeFunctions" in kronicler.config.json' },
    limit: { value: 'N', short: 'n', help: `List N of them, or \`all\` (default: ${ROWS_ON_SCREEN} in a terminal)` },
    ...FLAGS_OF_WHOLE_FUNCTIONS,
  },
  examples: ['kr suggest', 'kr suggest --run last --write'],

  run(input) {
    const limit = limitOf(input, ROWS_ON_SCREEN);
    return withReader(input, async (reader) => {
      const { source, filter, screen } = reader;
      const { root, excludeFunctions } = loadSettings(undefined, { origin: 'kr suggest' });
      const isExcluded = compileFunctionPatterns(excludeFunctions);
      const answer = await costlyProbes(source, filter);
      const { globbed, marked } = answer;
      const functions = globbed.filter(({ file, name }) => !isExcluded(file)(name));
      const written = input.has('write') && functions.length > 0 ? addExcludedFunctions(root, functions) : undefined;
      const shown = functions.slice(0, limit);
      if (reader.json) {
        const listed = shown.map((each) => ({ ...each, pattern: patternFor(each) }));
        printJson({ functions: listed, marked, written, dropped: answer.dropped, notices: answer.notices });
      }
      if (answer.matched === 0) return reportNothing(reader, answer);
      if (reader.json) return 0;

      const notes: Note[] = caveatNotes(shown);
      if (shown.length < functions.length)
        notes.push({ text: `The costliest ${shown.length} are listed. For the rest: \`--limit all\`` });
      if (globbed.length > functions.length)
        notes.push({ text: `Excluded already: ${countOf(globbed.length - functions.length, 'function')}.` });
      if (marked.length > 0) {
        const names =
          marked
            .slice(0, MARKED_NAMED)
            .map(({ name }) => name)
            .join(', ') + (marked.length > MARKED_NAMED ? ', …' : '');
        notes.push({ text: `Marked with @capture, so only taking the marker off spares them: ${names}.` });
      }
      const found = `The probes of ${countOf(functions.length, 'function')} cost about ${formatDuration(sumOf(functions, ({ probeNs }) => probeNs))} and tell little.`;
      const next = written
        ? `They are now excluded in ${written.path}. Rebuild or restart the program.`
        : 'To exclude them: `kr suggest --write`';
      print([
        ...(shown.length > 0 ? [...layOut(columnsFor(shown), shown, screen).lines, ''] : []),
        ...paragraph(screen, functions.length > 0 ? `${found} ${next}` : 'Nothing to exclude.'),
        ...noteLines(screen, [...notes, ...noticeNotes(answer)]),
      ]);
      return 0;
    });
  },
};

function columnsFor(rows: Suggestion[]): Column<Suggestion>[] {
  return [
    nameColumn(rows, (row) => row),
    { title: 'calls', cell: ({ calls }) => formatCount(calls) },
    { title: 'p50', rank: 2, cell: ({ p50Ns }) => formatDuration(p50Ns) },
    { title: 'mean', rank: 1, cell: ({ meanNs }) => formatDuration(meanNs) },
    { title: 'probes', rank: 3, cell: ({ probeNs }) => formatDuration(probeNs) },
    fileColumn((row) => row),
  ];
}
