import type { Command } from './command.ts';
import { COMMANDS } from './command-list.ts';
import { type Flag, HELP_FLAG } from './input.ts';
import type { Screen } from './terminal/screen.ts';
import { wrap } from './terminal/text.ts';

const MAX_HELP_WIDTH = 100;

type Definition = [term: string, meaning: string];

function section(screen: Screen, title: string, definitions: Definition[], termWidth: number): string[] {
  const room = Math.max(24, Math.min(screen.width, MAX_HELP_WIDTH) - termWidth - 4);
  const lines = definitions.flatMap(([term, meaning]) =>
    wrap(meaning, room).map((line, index) => `  ${(index === 0 ? term : '').padEnd(termWidth)}  ${line}`),
  );
  return ['', screen.paint('bold', title), ...lines];
}

const widestTerm = (definitions: Definition[]): number => Math.max(...definitions.map(([term]) => term.length));

export function overview(screen: Screen): string[] {
  const commands = Object.entries(COMMANDS).map(([name, [summary]]): Definition => [name, summary]);
  return [
    'Kronicler: which of your functions are slow, how often, and what they were doing.',
    '',
    `${screen.paint('bold', 'Usage:')} kr COMMAND [options]`,
    ...section(screen, 'Commands', commands, widestTerm(commands)),
    '',
    screen.paint('bold', 'To start'),
    "  kr run --include 'src/**' src/app.js",
    '  kr stats',
    '  kr slowest',
    '',
    '`kr COMMAND --help` explains a command. `kr --version` prints the version.',
  ];
}

function define([name, { short, value, help, choices }]: [string, Flag]): Definition {
  const term = `${short ? `-${short}, ` : '    '}--${name}${value ? ` ${value}` : ''}`;
  return [term, choices ? `${help}: ${choices.join(', ')}` : help];
}

export function commandHelp(screen: Screen, name: string, command: Command): string[] {
  const flags = Object.entries({ ...command.flags, ...HELP_FLAG });
  const groupOf = ([, flag]: [string, Flag]): string => flag.group ?? 'Options';
  const termWidth = widestTerm(flags.map(define));
  const width = Math.min(screen.width, MAX_HELP_WIDTH);
  return [
    `${screen.paint('bold', 'Usage:')} kr ${name} ${command.usage}`,
    ...command.about.split(/\n\s*\n/).flatMap((paragraph) => ['', ...wrap(paragraph, width)]),
    ...[...new Set(['Options', ...flags.map(groupOf)])].flatMap((group) =>
      section(screen, group, flags.filter((flag) => groupOf(flag) === group).map(define), termWidth),
    ),
    ...(command.examples ? ['', screen.paint('bold', 'Examples'), ...command.examples.map((line) => `  ${line}`)] : []),
  ];
}
