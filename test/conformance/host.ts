/** What a file in `hosts/` is given, and what it gives back. README.md says how to add one. */
import type { Options } from '@kronicler/config';

/** Compilers make much garbage, and a larger young generation spares them most collections. */
export const BUILD_FLAGS = ['--min-semi-space-size=64', '--max-semi-space-size=64'];

export type Format = 'esm' | 'cjs';

/** What the code is compiled down to. `newest` lowers nothing, and runs on the newest Node. */
export type Target = 'es5' | 'es2015' | 'es2017' | 'node20' | 'newest';

/** For `skips`: the same reason for each of these cases at each of these targets. */
export function skipsAt(targets: Target[], cases: string[], reason: string): Record<string, string> {
  return Object.fromEntries(targets.flatMap((target) => cases.map((name) => [`${name} at ${target}`, reason])));
}

/** What a case may ask of a host, beyond the JavaScript of Node 20. */
export type Need =
  | 'typescript'
  /** Enums, namespaces and parameter properties: more than type stripping. */
  | 'typescript-code'
  /** Classic JSX, with `h` as the factory. */
  | 'jsx'
  /** `using` and `await using`, run natively or compiled down. */
  | 'using'
  /** Decorators other than `@capture`, which is compiled away. */
  | 'standard-decorators'
  | 'legacy-decorators'
  /** A `.cjs` file keeps its sloppy mode. */
  | 'sloppy'
  /** The source of a function runs elsewhere, so it may not call a compiler's helpers. */
  | 'no-helpers'
  /** A process of its own: the case is about how the program ends. */
  | 'process'
  /** The TypeScript compiler's source, several megabytes in one file. */
  | 'large';

/** One project to build. The working directory is its root. */
export interface Job {
  /** Holds `package.json`, `tsconfig.json`, `kronicler.config.json` and a folder for each case. */
  root: string;
  /** The program of case `x` goes to `<outDir>/x/main.js` (or `.mjs`, `.cjs`), with a source map. */
  outDir: string;
  format: Format;
  target: Target;
  /** False for the plain build, which leaves the plugin out. */
  instrumented: boolean;
  /** What `kronicler.config.json` holds, for a plugin that cannot read it. */
  options: Options;
  /** For bundlers: `{ 'x/main': '<root>/x/main.ts' }`. */
  entries: Record<string, string>;
  /** For compilers: every source file, relative to `root`. */
  files: string[];
  legacyDecorators: boolean;
  /** The folder that `install` returned. */
  peers: string;
}

export interface Host {
  /** Installs heavy packages with `installPeers`. A host that has this runs in `npm run test:hosts`. */
  install?(): string;
  /** The default is both. */
  formats?: Format[];
  /** The targets that it is tried at besides `node20`, in `npm run test:hosts`. */
  targets?: Target[];
  /** Needs that the host cannot meet even without Kronicler, each with the reason. */
  lacks?: Partial<Record<Need, string>>;
  /** Single cases that it cannot run even without Kronicler, as `name` or `name at target`, each with the reason. */
  skips?: Record<string, string>;
  /** Runs in a process of its own, once for each job. Import the compiler in here, so that listing hosts is cheap. */
  build?(job: Job): Promise<void> | void;
  /** For a compiler that is slow to start: runs after every job's `build`, and compiles them all at once. */
  finish?(jobs: Job[]): void;
  /** For a loader, which has no `build`: the command that runs the sources, up to the script's name. */
  command?(job: Job): string[];
}
