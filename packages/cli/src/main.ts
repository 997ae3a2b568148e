/** Picks the command, runs it, and turns what it throws into a message and an exit code. */
import { createRequire } from 'node:module';
import { ConfigError } from '@kronicler/config/config-error';
import { nearestName } from '@kronicler/config/nearest-name';
import { TransferError } from '@kronicler/transfer/error';
import { ParserUnavailable } from '@kronicler/transform/analyse/lazy-parser';
import { Failure } from './command.ts';
import { COMMANDS } from './command-list.ts';
import { commandHelp, overview } from './help.ts';
import { Input, UsageError } from './input.ts';
import { print, screenOf, warn } from './terminal/screen.ts';

/** Other spellings of a command line: `kr help stats`, `kr --fetch all` and `kr --dir data --fetch=3`. */
function normalise(words: string[]): string[] {
  if (words[0] === 'help') return [...words.slice(1, 2), '--help'];
  const fetch = words[0]?.startsWith('-') ? words.findIndex((word) => /^(--fetch(=|$)|-f$)/.test(word)) : -1;
  if (fetch === -1) return words;
  return ['fetch', ...words.toSpliced(fetch, 1, ...words[fetch].split('=').slice(1))];
}

async function dispatch([name, ...rest]: string[]): Promise<number> {
  if (name === undefined || name === '--help' || name === '-h') {
    print(overview(screenOf(process.stdout)));
    return 0;
  }
  if (/^(--version|-v|version)$/i.test(name)) {
    print([createRequire(import.meta.url)('kronicler/package.json').version]);
    return 0;
  }
  if (!Object.hasOwn(COMMANDS, name)) throw unknownCommand(name, rest);

  const { command } = await COMMANDS[name][1]();
  const input = new Input(rest, command);
  if (!input.has('help')) return command.run(input);
  print(commandHelp(screenOf(process.stdout), name, command));
  return 0;
}

function unknownCommand(name: string, rest: string[]): UsageError {
  const names = Object.keys(COMMANDS);
  if (/\.[cm]?[jt]sx?$/.test(name)) return new UsageError(`unknown command "${name}". Did you mean "kr run ${name}"?`);
  if (!name.startsWith('-')) {
    return new UsageError(`unknown command "${name}". Did you mean "${nearestName(name, names)}"?`);
  }
  const later = rest.find((word) => names.includes(word));
  if (later) return new UsageError(`the command comes first: kr ${later} ${name} …`);
  const nearest = nearestName(name, ['--help', '--version', '--fetch', ...names]);
  return new UsageError(`unknown flag ${name}. Did you mean "kr ${nearest}"? Other flags follow a command.`);
}

/** The system's refusals are the user's to mend. Any other error is a fault of ours, and keeps its stack. */
function isExpected(error: unknown): error is Error {
  const isOurs = [Failure, ConfigError, ParserUnavailable, TransferError].some((kind) => error instanceof kind);
  return isOurs || (error instanceof Error && 'syscall' in error);
}

export async function main(typed: string[]): Promise<number> {
  const words = normalise(typed);
  try {
    return await dispatch(words);
  } catch (error) {
    if (error instanceof UsageError) {
      warn(error.message);
      process.stderr.write(`See \`kr ${Object.hasOwn(COMMANDS, words[0]) ? `${words[0]} ` : ''}--help\`.\n`);
      return 2;
    }
    if (!isExpected(error)) throw error;
    warn(error.message);
    return 1;
  }
}
