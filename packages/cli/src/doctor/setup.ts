import type { Finding } from './finding.ts';

/** One way in which the project is set up to get probes. */
export interface Setup {
  /** Where, such as `vite.config.ts` or `the script "start"`. */
  place: string;
  /** Whether probes go into built code, which then imports `kronicler/runtime`. */
  builds: boolean;
  /** Absent if they are worked out when the config runs. */
  options?: object;
  /** Where the search for its root starts, if not at the project's. */
  cwd?: string;
  /** What a script sets for itself. */
  environment?: Record<string, string>;
}

export interface Toolchain {
  findings: Finding[];
  setups: Setup[];
}

/** The flags that a command sets for Kronicler, by variables or by `--include` and `--exclude`. */
export function environmentOf(line: string, args: string[] = []): Record<string, string> {
  const assignments = line.matchAll(/\b(KRONICLER_\w+)=("[^"]*"|'[^']*'|\S*)/g);
  const environment = Object.fromEntries([...assignments].map(([, key, value]) => [key, value]));
  const words = args.flatMap((word) => (/^--\w+=/.test(word) ? word.split(/=(.*)/s, 2) : word));
  for (const [name, short] of [
    ['include', '-i'],
    ['exclude', '-x'],
  ]) {
    const isFlag = (word: string): boolean => word === `--${name}` || (word === short && args[0] === 'run');
    const globs = words.filter((_, index) => isFlag(words[index - 1]));
    if (globs.length > 0) environment[`KRONICLER_${name.toUpperCase()}`] = globs.join(',');
  }
  return environment;
}
