import { countRows, totals } from '@kronicler/query';
import { formatDuration } from '@kronicler/text/duration';
import { countOf, formatCount } from '@kronicler/text/figures';
import { formatIsoTime, formatLocalTime } from '@kronicler/text/time';
import { CALL_FIELDS, callBatches, encodeJson, type IndexedCall, streamOut } from '@kronicler/transfer/export';
import { type Command, Failure } from '../command.ts';
import { UsageError } from '../input.ts';
import { reportNothing } from '../nothing-found.ts';
import { printJson, type Reader, withReader } from '../reader.ts';
import { READER_FLAGS } from '../reader-flags.ts';
import { print, type Screen } from '../terminal/screen.ts';
import { plain, shorten, widthOf } from '../terminal/text.ts';
import { describeRun, placeOf } from '../views/labels.ts';
import { caveatNotes, caveatsOf, caveatsOfCall, marksOf, noteLines, noticeNotes } from '../views/notes.ts';
import { describeDetails } from '../views/resources.ts';

const DURATION_CELLS = 8;
/** Narrower than this, a list leaves out self and busy time. */
const WIDE = 90;

export const command: Command = {
  usage: 'all|N|last [options]',
  about: `Lists the stored rows, or shows row N in full. Rows are numbered from 0, run by run, in the order in which
    their calls ended. \`kr --fetch all\` and \`kr --fetch N\` are the same.`,
  flags: { limit: { value: 'N', short: 'n', help: 'Stop after N rows' }, ...READER_FLAGS },
  examples: ['kr fetch all --name Orders.save --since 5m', 'kr fetch 0', 'kr fetch last --json'],
  maxArguments: 1,

  run(input) {
    const which = input.arguments[0]?.toLowerCase().replace(/(?<=\d)[,_](?=\d{3})/g, '') ?? '';
    if (!/^(all|last|\d{1,15})$/.test(which)) {
      throw new UsageError(`say which rows: all, last, or a number from 0${which && `, not "${input.arguments[0]}"`}.`);
    }
    const limit = input.count('limit');
    return withReader(input, (reader) => (which === 'all' ? fetchAll(reader, limit) : fetchOne(reader, which)));
  },
};

async function fetchAll(reader: Reader, limit: number | undefined): Promise<number> {
  const { source, filter, screen } = reader;
  const { dropped } = await totals(source, filter, { limit: 1 });
  const stream = await source.rows(filter, { limit });
  const { batches, tally } = callBatches(stream);
  const trailer = (): { dropped: number; notices: typeof stream.notices } => ({ dropped, notices: stream.notices });
  const indexCells = Math.max(3, String(await countRows(source)).length);
  await streamOut(
    reader.json
      ? encodeJson({ fields: { index: 'whole', ...CALL_FIELDS }, batches }, 'calls', trailer)
      : listLines(screen, batches, indexCells),
  );
  if (tally.rows === 0) return reportNothing(reader, trailer());
  if (!reader.json) print(noteLines(screen, [...caveatNotes([caveatsOf(tally)]), ...noticeNotes(trailer())]));
  return 0;
}

/** Rows stream past, so the columns have fixed widths and the name comes last. */
async function* listLines(
  screen: Screen,
  batches: AsyncIterable<IndexedCall[]>,
  indexCells: number,
): AsyncGenerator<string> {
  const durations = screen.width < WIDE ? 1 : 3;
  const lead = (index: string, start: string, figures: string[]): string =>
    [
      index.padStart(indexCells),
      start.padEnd(23),
      ...figures.slice(0, durations).map((figure) => figure.padStart(DURATION_CELLS)),
      '',
    ].join('  ');
  let heading = `${screen.paint('bold', `${lead('row', 'start', ['total', 'self', 'busy'])}function`)}\n`;
  for await (const batch of batches) {
    const lines = batch.map((call) => {
      const figures = lead(
        String(call.index),
        formatLocalTime(call.startNs, 'millisecond'),
        [call.durationNs, call.selfNs, call.busyNs].map(formatDuration),
      );
      const after = (call.error ? ' threw' : '') + marksOf(caveatsOfCall(call));
      const room = Math.max(8, screen.width - figures.length - after.length);
      const name = shorten(plain(call.name), room, 'middle');
      const place = call.file && `  ${plain(placeOf(call))}`;
      return `${figures}${screen.paint(call.error ? 'red' : undefined, name)}${screen.paint('dim', after + (widthOf(name + place) <= room ? place : ''))}\n`;
    });
    yield heading + lines.join('');
    heading = '';
  }
}

async function fetchOne(reader: Reader, which: string): Promise<number> {
  const { source, filter, screen } = reader;
  const index = which === 'last' ? Math.max(0, (await countRows(source)) - 1) : Number(which);
  const stream = await source.rows(filter, { fromIndex: index, limit: 1 });
  let call: IndexedCall | undefined;
  for await (const batch of callBatches(stream).batches) call ??= batch[0];
  if (call?.index !== index) {
    const count = await countRows(source);
    if (count === 0) return reportNothing(reader, stream).then(() => 1);
    if (index >= count)
      throw new Failure(
        `there is no row ${index}. ${source.location} holds ${countOf(count, 'row')}, numbered from 0.`,
      );
    throw new Failure(
      noticeNotes(stream).find(({ style }) => style === 'red')?.text ?? `row ${index} does not pass the filters.`,
    );
  }
  if (reader.json) {
    printJson({ ...call, notices: stream.notices });
    return 0;
  }
  const exactly = (ns: number): string =>
    ns < 1000 ? formatDuration(ns) : `${formatDuration(ns)} (${formatCount(ns)} ns)`;
  const facts = [
    ['row', String(index)],
    ['function', call.name + marksOf(caveatsOfCall(call))],
    ['file', placeOf(call)],
    ['callers', call.callers],
    ['start', `${formatLocalTime(call.startNs, 'millisecond')} (${formatIsoTime(call.startNs)})`],
    ['total', exactly(call.durationNs)],
    ['self', exactly(call.selfNs)],
    ['busy', exactly(call.busyNs)],
    ['outcome', call.error ? 'threw' : call.unfinished ? 'unfinished' : 'returned'],
    ['weight', call.weight > 1 ? `stands for ${formatCount(call.weight)} calls` : ''],
    ...describeDetails(call.details, call.durationNs),
    ['call', `${call.id ? `${call.id} of` : 'in'} ${describeRun({ ...call, id: call.run, threadId: call.thread })}`],
  ];
  print([
    ...facts.filter(([, text]) => text).map(([label, text]) => screen.paint('bold', label.padEnd(10)) + plain(text)),
    ...noteLines(screen, [...caveatNotes([caveatsOfCall(call)]), ...noticeNotes(stream)]),
  ]);
  return 0;
}
