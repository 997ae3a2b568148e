import { functionKey, type SlowCall, slowest, stalls, stats } from '@kronicler/query';
import { countOf } from '@kronicler/text/figures';
import type { Command } from '../command.ts';
import { reportNothing } from '../nothing-found.ts';
import { printJson, withNamedReader } from '../reader.ts';
import { READER_FLAGS } from '../reader-flags.ts';
import { print, warn } from '../terminal/screen.ts';
import { callsWithin } from '../views/call-groups.ts';
import { caveatNotes, type Note, noteLines, noticeNotes } from '../views/notes.ts';
import { type SlowCallView, slowCallLines, stallLines } from '../views/slow-call.ts';

const DEFAULT_LIMIT = { text: 5, json: 10 };
const MAX_LIMIT = 1000;
const TREE_SIZE = { usual: 1000, full: 10_000 };
const STALLS_SHOWN = 3;
/** Without a NAME, so that one function does not fill the list. */
const PER_FUNCTION = 3;
/** Calls to ask for, for each one shown, since the links of one slow chain of calls are shown once. */
const CANDIDATES = 6;

export const command: Command = {
  usage: '[NAME] [options]',
  about: `Shows the slowest single calls: when each began, the calls inside it beside their usual times, and where the
    time went. Threads that were stuck come first, with their stack, even if the process was then killed.

    Without NAME, the list has at most ${PER_FUNCTION} calls of a function, and leaves out a call that is most of one
    above it. --json leaves out neither.`,
  flags: {
    limit: {
      value: 'N',
      short: 'n',
      help: `Show N calls, up to ${MAX_LIMIT} (default: ${DEFAULT_LIMIT.text}, or ${DEFAULT_LIMIT.json} with --json)`,
    },
    full: { help: 'Give every call inside a line of its own' },
    ...READER_FLAGS,
  },
  examples: [
    'kr slowest',
    'kr slowest Orders.save --since 1h',
    'kr slowest checkout -n 1 --full',
    'kr slowest --errors',
  ],
  maxArguments: 1,

  run(input) {
    const full = input.has('full');
    const asked = input.count('limit') ?? DEFAULT_LIMIT[input.has('json') ? 'json' : 'text'];
    const limit = Math.min(MAX_LIMIT, asked);
    return withNamedReader(input, async (reader) => {
      const { source, filter, screen } = reader;
      const varied = !reader.json && !filter.names;
      const answer = await slowest(source, filter, {
        limit: varied ? Math.min(MAX_LIMIT, limit * CANDIDATES) : limit,
        perFunction: varied ? PER_FUNCTION : undefined,
        treeSize: full ? TREE_SIZE.full : TREE_SIZE.usual,
      });
      const { stalls: stuck, notices } = await stalls(source, filter);
      answer.notices.expiredStalls = notices.expiredStalls;
      answer.notices.unlistedStalls = notices.unlistedStalls;
      if (asked > limit && answer.calls.length === limit) {
        warn('a list has at most 1,000 calls. For every slow call: `kr export --min-duration TIME`');
      }
      const usual = await stats(source, {
        ...filter,
        names: undefined,
        files: undefined,
        errorsOnly: undefined,
        minDurationNs: undefined,
      });
      const { dropped } = usual;
      if (reader.json) printJson({ calls: answer.calls, stalls: stuck, dropped, notices: answer.notices });
      if (answer.calls.length + stuck.length === 0) return reportNothing(reader, { ...answer, dropped });
      if (reader.json) return 0;

      const byFunction = new Map(usual.functions.map((each) => [functionKey(each), each]));
      const view: SlowCallView = { screen, full, caveats: [], statsOf: (id) => byFunction.get(functionKey(id)) };
      const calls = (varied ? withoutEchoes(answer.calls) : answer.calls).slice(0, limit);
      const shownStalls = full ? stuck : stuck.slice(0, STALLS_SHOWN);
      const blocks = [
        ...shownStalls.map((stall) => stallLines(screen, stall, full)),
        ...calls.map((call, index) => slowCallLines(view, call, index + 1)),
      ];
      const notes: Note[] = [];
      if (calls.length > 0)
        notes.push({
          text: "Usual is the function's median. █ mostly busy, ░ mostly waiting, · short calls spread out. For every call inside: `--full`",
        });
      if (stuck.length > shownStalls.length)
        notes.push({
          text: `${countOf(stuck.length + (notices.unlistedStalls ?? 0), 'stall')} in all. To see each: \`--full\``,
        });
      if (calls.some((call) => callsWithin(call).some((inner) => view.statsOf(inner)?.sampled))) {
        view.caveats.push({ sampled: true });
        notes.push({
          text: "A sampled function's untimed calls are not listed. They count in their caller's self time.",
        });
      }
      print([
        ...blocks.flatMap((block, index) => (index > 0 ? ['', ...block] : block)),
        ...noteLines(screen, [...notes, ...caveatNotes(view.caveats), ...noticeNotes({ ...answer, dropped })]),
      ]);
      return 0;
    });
  },
};

/** A slow call makes its callers slow. One that is most of a call above it in the list is told there already. */
function withoutEchoes(calls: SlowCall[]): SlowCall[] {
  const told = new Set<string>();
  return calls.filter((call) => {
    const keyOf = ({ id, startNs }: { id: number; startNs: bigint }): string =>
      `${call.run.id} ${call.run.threadId} ${id} ${startNs}`;
    if (call.id !== 0 && told.has(keyOf(call))) return false;
    for (const inner of callsWithin(call)) if (inner.durationNs >= call.durationNs / 2) told.add(keyOf(inner));
    return true;
  });
}
