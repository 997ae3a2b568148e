/** What a file in commands/ exports as `command`, and how it fails. */
import type { Input, Syntax } from './input.ts';

export interface Command extends Syntax {
  /** What follows the command's name in the help, such as `[NAME] [options]`. */
  usage: string;
  /** Paragraphs for the help. */
  about: string;
  examples?: string[];
  /** Resolves to the exit code. */
  run(input: Input): Promise<number>;
}

/** The command could not do its job: exit code 1. The message names the cause and the remedy. */
export class Failure extends Error {}
