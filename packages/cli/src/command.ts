/** What a file in commands/ exports as `command`, and how it fails. */
import type { Input } from './input.ts';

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

export interface Command {
  /** What follows the command's name in the help, such as `[NAME] [options]`. */
  usage: string;
  /** Paragraphs for the help. */
  about: string;
  flags: Flags;
  examples?: string[];
  /** How many arguments may stand beside the flags. The default is none. */
  maxArguments?: number;
  /** Everything from the first argument or unknown flag onwards is another program's, and is left in `arguments`. */
  passesOn?: boolean;
  /** Resolves to the exit code. */
  run(input: Input): Promise<number>;
}

/** The command could not do its job: exit code 1. The message names the cause and the remedy. */
export class Failure extends Error {}

/** The command line is wrong: exit code 2. */
export class UsageError extends Error {}
