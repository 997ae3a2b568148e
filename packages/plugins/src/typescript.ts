import { dirname } from 'node:path';
import type { Options } from '@kronicler/config';
import { readSwitch } from '@kronicler/config/environment';
import type { Program, SourceFile, TransformerFactory } from 'typescript';
import { loadHostSettings } from './core/coverage.ts';
import { fingerprint } from './core/fingerprint.ts';
import { type Compiler, loadCompiler } from './typescript/compiler.ts';
import { entryOptions, TRANSFORMER } from './typescript/plugin-entry.ts';
import { createTransformer } from './typescript/transformer.ts';

type Transformer = TransformerFactory<SourceFile>;

interface JestConfigSet {
  rootDir: string;
  compilerModule: Compiler;
  /** Older versions of Jest leave coverage out of a project's config. */
  _jestCfg?: { collectCoverage?: boolean };
}

/** A `before` transformer for TypeScript 5 and 6, as ts-loader and `program.emit` take it. */
export default function kronicler(options?: Options): Transformer;
/** The same, as ts-patch asks for it. */
export default function kronicler(program: Program, options?: Options, extras?: { ts?: unknown }): Transformer;
export default function kronicler(first?: Options | Program, entry?: Options, extras?: { ts?: unknown }): Transformer {
  if (!first || !('getCompilerOptions' in Object(first))) return create(first);
  return create(entry && entryOptions(entry), folderOf(first as Program), extras?.ts as Compiler | undefined);
}

function create(options: unknown, cwd: string = process.cwd(), ts?: Compiler, measuredBy?: string): Transformer {
  const settings = loadHostSettings(options, { cwd, origin: TRANSFORMER, measuredBy });
  return createTransformer(ts ?? loadCompiler(cwd), settings);
}

function folderOf(program: Program | undefined): string | undefined {
  const config = program?.getCompilerOptions().configFilePath;
  return typeof config === 'string' ? dirname(config) : undefined;
}

Object.defineProperties(kronicler, {
  // ts-jest copies these three, and keys its cache on the first two.
  name: { enumerable: true, value: 'kronicler' },
  // Under coverage, which only the factory is told of, it matters whether the variable insists.
  version: { enumerable: true, get: () => `${fingerprint()} ${readSwitch(process.env, 'KRONICLER_ENABLED')}` },
  factory: {
    enumerable: true,
    value: ({ configSet }: { configSet: JestConfigSet }, options?: Options) =>
      create(
        options,
        configSet.rootDir,
        configSet.compilerModule,
        configSet._jestCfg?.collectCoverage ? 'Jest' : undefined,
      ),
  },
  // The Nest CLI calls this.
  before: { enumerable: true, value: (options?: Options, program?: Program) => create(options, folderOf(program)) },
});
