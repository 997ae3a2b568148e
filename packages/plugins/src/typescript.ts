import { dirname } from 'node:path';
import { loadSettings, type Options } from '@kronicler/config';
import type { Program, SourceFile, TransformerFactory } from 'typescript';
import { fingerprint } from './fingerprint.ts';
import { type Compiler, loadCompiler } from './typescript/compiler.ts';
import { entryOptions, TRANSFORMER } from './typescript/plugin-entry.ts';
import { createTransformer } from './typescript/transformer.ts';

type Transformer = TransformerFactory<SourceFile>;

/** A `before` transformer for TypeScript 5 and 6, as ts-loader and `program.emit` take it. */
export default function kronicler(options?: Options): Transformer;
/** The same, as ts-patch asks for it. */
export default function kronicler(program: Program, options?: Options, extras?: { ts?: unknown }): Transformer;
export default function kronicler(first?: Options | Program, entry?: Options, extras?: { ts?: unknown }): Transformer {
  if (!first || !('getCompilerOptions' in Object(first))) return create(first);
  return create(entry && entryOptions(entry), folderOf(first as Program), extras?.ts as Compiler | undefined);
}

function create(options: unknown, cwd: string = process.cwd(), ts?: Compiler): Transformer {
  const settings = loadSettings(options, { cwd, origin: TRANSFORMER });
  return createTransformer(ts ?? loadCompiler(cwd), settings);
}

function folderOf(program: Program | undefined): string | undefined {
  const config = program?.getCompilerOptions().configFilePath;
  return typeof config === 'string' ? dirname(config) : undefined;
}

Object.defineProperties(kronicler, {
  // ts-jest copies these three, and keys its cache on the first two.
  name: { enumerable: true, value: 'kronicler' },
  version: { enumerable: true, get: () => fingerprint() },
  factory: {
    enumerable: true,
    value: ({ configSet }: { configSet: { rootDir: string; compilerModule: Compiler } }, options?: Options) =>
      create(options, configSet.rootDir, configSet.compilerModule),
  },
  // The Nest CLI calls this.
  before: { enumerable: true, value: (options?: Options, program?: Program) => create(options, folderOf(program)) },
});
