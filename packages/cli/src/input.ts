/** Reads a command line against a command's flags. */
import { parseArgs } from 'node:util';
import { nearestName } from '@kronicler/config/nearest-name';

export interface Flag {
  help: string;
  /** What the help calls the flag's value, such as `GLOB`. A flag without one is a switch. */
  value?: string;
  short?: string;
  /** May be given several times. */
  repeats?: boolean;
  /** The values allowed, in lower case. */
  choices?: readonly string[];
  /** The heading that the help lists it under. The default is "Options". */
  group?: string;
}

export type Flags = Record<string, Flag>;

export interface Syntax {
  flags: Flags;
  /** How many arguments may stand beside the flags. The default is none. */
  maxArguments?: number;
  /** Everything from the first argument or unknown flag onwards is another program's, and is left in `arguments`. */
  passesOn?: boolean;
}

/** The command line is wrong: exit code 2. */
export class UsageError extends Error {}

export const HELP_FLAG: Flags = { help: { short: 'h', help: 'Show this help' } };

export class Input {
  readonly arguments: string[] = [];
  readonly #values = new Map<string, string[]>();

  /** Throws `UsageError`. */
  constructor(words: string[], command: Syntax) {
    const flags = { ...command.flags, ...HELP_FLAG };
    const options = Object.fromEntries(
      Object.entries(flags).map(([name, { value, short }]) => [
        name,
        { type: value ? ('string' as const) : ('boolean' as const), ...(short && { short }) },
      ]),
    );
    for (const token of parseArgs({ args: words, options, strict: false, tokens: true }).tokens) {
      const isOurs = token.kind === 'option' && Object.hasOwn(flags, token.name);
      if (command.passesOn && !isOurs) {
        this.arguments = words.slice(token.index + (token.kind === 'option-terminator' ? 1 : 0));
        return;
      }
      if (token.kind === 'positional') this.arguments.push(token.value);
      if (token.kind !== 'option') continue;
      if (!isOurs) throw unknownFlag(words[token.index], flags);
      const forgotten = !token.inlineValue && token.value?.startsWith('--');
      this.#add(token.name, flags[token.name], forgotten ? undefined : token.value);
    }
    const extra = this.arguments[command.maxArguments ?? 0];
    if (extra !== undefined && !this.has('help')) {
      throw new UsageError(`unexpected argument "${extra}". Put quotes round a glob, or a value that holds spaces.`);
    }
  }

  #add(name: string, flag: Flag, given: string | undefined): void {
    if (!flag.value && given !== undefined) throw new UsageError(`--${name} takes no value.`);
    if (flag.value && given === undefined) throw new UsageError(`--${name} needs a value: --${name} ${flag.value}.`);
    if (flag.value && !flag.repeats && this.has(name)) throw new UsageError(`--${name} is given twice.`);
    const value = flag.choices ? choose(`--${name}`, given ?? '', flag.choices) : (given ?? '');
    this.#values.set(name, [...this.list(name), value]);
  }

  has(name: string): boolean {
    return this.#values.has(name);
  }

  text(name: string): string | undefined {
    return this.list(name)[0];
  }

  list(name: string): string[] {
    return this.#values.get(name) ?? [];
  }

  /** Refuses the flag unless what it needs is there. */
  goesWith(name: string, needed: string, isMet: unknown): void {
    if (this.has(name) && !isMet) throw new UsageError(`--${name} goes with ${needed}.`);
  }

  /** A flag's value through `parse`, whose `RangeError` becomes wrong usage of that flag. */
  parsed<T>(name: string, parse: (text: string) => T): T | undefined {
    const text = this.text(name);
    return text === undefined ? undefined : parseAs(`--${name}`, text, parse);
  }

  /** A whole number from 1 up, or `Infinity` for "all". */
  count(name: string): number | undefined {
    return this.parsed(name, (text) => {
      if (text.toLowerCase() === 'all') return Number.POSITIVE_INFINITY;
      if (!/^0*[1-9]\d{0,14}$/.test(text)) throw new RangeError(`"${text}" is not a whole number above 0, or "all".`);
      return Number(text);
    });
  }
}

export function parseAs<T>(place: string, text: string, parse: (text: string) => T): T {
  try {
    return parse(text);
  } catch (error) {
    throw error instanceof RangeError ? new UsageError(`${place}: ${error.message}`) : error;
  }
}

function choose(place: string, given: string, choices: readonly string[]): string {
  if (choices.includes(given.toLowerCase())) return given.toLowerCase();
  const nearest = nearestName(given, choices);
  throw new UsageError(`${place} cannot be "${given}". Did you mean "${nearest}"? It takes ${choices.join(', ')}.`);
}

export function unknownFlag(word: string, flags: Flags): UsageError {
  const typed = word.replace(/=.*/s, '');
  const bare = typed.replace(/^-+/, '');
  const names = Object.keys(flags);
  const nearest = names.find((name) => name.startsWith(bare)) ?? nearestName(bare, names);
  return new UsageError(`unknown flag ${typed}. Did you mean --${nearest}?`);
}
