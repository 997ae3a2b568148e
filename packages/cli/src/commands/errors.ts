import { type ErrorGroup, errors, totals } from '@kronicler/query';
import { countOf, formatCount } from '@kronicler/text/figures';
import { formatLocalTime } from '@kronicler/text/time';
import type { Command } from '../command.ts';
import { reportNothing } from '../nothing-found.ts';
import { limitOf, printJson, withNamedReader } from '../reader.ts';
import { READER_FLAGS } from '../reader-flags.ts';
import { print, type Screen } from '../terminal/screen.ts';
import { plain, shorten } from '../terminal/text.ts';
import { describeRun, paragraph, placeOf } from '../views/labels.ts';
import { type Note, noteLines, noticeNotes } from '../views/notes.ts';
import { describeDetails } from '../views/resources.ts';

const GROUPS_ON_SCREEN = 10;
const STACK_LINES_SHOWN = 5;
const FUNCTIONS_NAMED = 5;
const INDENT = '   ';

export const command: Command = {
  usage: '[NAME] [options]',
  about: `Groups errors by function, type and message, the commonest first, each with its latest example.

    Every throw is counted, but its type, message and stack are recorded only for functions that opt in, with
    \`// @capture errors\` or a rule in kronicler.config.json.`,
  flags: {
    limit: { value: 'N', short: 'n', help: `Show N groups, or \`all\` (default: ${GROUPS_ON_SCREEN} in a terminal)` },
    full: { help: `Show whole stacks, not their first ${STACK_LINES_SHOWN} lines` },
    ...READER_FLAGS,
  },
  examples: ['kr errors --since 1h', 'kr errors Orders.save --full'],
  maxArguments: 1,

  run(input) {
    const limit = limitOf(input, GROUPS_ON_SCREEN);
    return withNamedReader(input, async (reader) => {
      const { source, filter, screen } = reader;
      const answer = await errors(source, filter);
      const { functions, dropped } = await totals(
        source,
        { ...filter, errorsOnly: undefined },
        { sort: 'errors', limit: FUNCTIONS_NAMED },
      );
      const groups = answer.groups.slice(0, limit);
      if (reader.json) printJson({ ...answer, groups, dropped });
      if (functions.length === 0) return reportNothing(reader, answer);
      if (reader.json) return 0;

      const notes: Note[] = [];
      if (groups.length < answer.groups.length)
        notes.push({ text: `${countOf(answer.groups.length, 'group')} in all: \`--limit all\`` });
      const unrecorded = answer.withoutDetails - (answer.notices.ungroupedErrors ?? 0);
      if (unrecorded > 0) {
        const worst = functions
          .filter((each) => each.errors > 0)
          .map((each) => `${each.name} (${formatCount(each.errors)})`);
        const text = `No details for ${countOf(unrecorded, 'error')}. To record the type, message and stack, mark the function \`// @capture errors\`, or add \`{ "include": "src/**", "errors": true }\` to "rules" in kronicler.config.json.`;
        notes.push({ text, style: 'yellow' }, { text: `Most errors: ${worst.join(', ')}.` });
      }
      const blocks = groups.flatMap((group) => ['', ...groupLines(screen, group, input.has('full'))]);
      const none = groups.length + answer.withoutDetails === 0 ? ['', 'No errors.'] : [];
      print([...blocks, ...none, ...noteLines(screen, [...notes, ...noticeNotes({ ...answer, dropped })])].slice(1));
      return 0;
    });
  },
};

function groupLines(screen: Screen, group: ErrorGroup, full: boolean): string[] {
  const { count, example, firstNs, lastNs } = group;
  const stack = (example.details?.error?.stack ?? '').split(/\r?\n/).map((line) => line.trim());
  // V8 starts a stack with the message, which is shown already.
  const stackLines = stack
    .slice(
      Math.max(
        0,
        stack.findIndex((line) => line.startsWith('at ')),
      ),
    )
    .filter(Boolean);
  const shown = full ? stackLines : stackLines.slice(0, STACK_LINES_SHOWN);
  const when =
    count === 1 ? `at ${formatLocalTime(lastNs)}` : `from ${formatLocalTime(firstNs)} to ${formatLocalTime(lastNs)}`;
  const place = placeOf(group);
  return [
    ...paragraph(
      screen,
      `${formatCount(count)}× ${group.type}: ${full ? group.message : shorten(group.message, 300)}`,
      'red',
    ),
    ...paragraph(screen, `in ${group.name}${place && ` (${place})`}, ${when}`, undefined, INDENT),
    ...paragraph(screen, `latest: call ${example.id} of ${describeRun(example.run)}`, 'dim', INDENT),
    ...describeDetails(example.details, example.durationNs).flatMap(([label, text]) =>
      paragraph(screen, `${label}: ${full ? text : shorten(text, 300)}`, undefined, INDENT),
    ),
    ...[...shown, ...(shown.length < stackLines.length ? [`… ${stackLines.length - shown.length} more`] : [])].map(
      (line) =>
        `${INDENT}  ${screen.paint('dim', full ? plain(line) : shorten(plain(line), screen.width - INDENT.length - 2, 'middle'))}`,
    ),
  ];
}
