import type { Command } from './command.ts';

type Entry = [summary: string, load: () => Promise<{ command: Command }>];

/** In the order of the help. A command's code is loaded only when it runs, which keeps start-up short. */
// biome-ignore format: one line a command
export const COMMANDS: Record<string, Entry> = {
  run: ['Run a program with its functions captured, with no build step', () => import('./commands/run.ts')],
  tsc: ['Compile with probes, in place of tsc', () => import('./commands/tsc.ts')],
  doctor: ['Find out why there is no data', () => import('./commands/doctor.ts')],
};
