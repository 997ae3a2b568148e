/** What tsc will turn a file's imports into, which decides how the file can reach the runtime. */
import type { Link } from '@kronicler/transform';
import type * as TS from 'typescript';
import type { Compiler } from './compiler.ts';

/** `preserved` leaves each statement as it is, and `wrapped` is AMD, UMD or System. */
export type ModuleFormat = 'module' | 'commonjs' | 'preserved' | 'wrapped';

/** Exported by every version, though left out of the types. The second came in 5.6. */
interface Internals {
  getEmitModuleKind(options: TS.CompilerOptions): TS.ModuleKind;
  getEmitModuleFormatOfFileWorker?(file: TS.SourceFile, options: TS.CompilerOptions): TS.ModuleKind;
}

export function moduleFormatOf(ts: Compiler, file: TS.SourceFile, options: TS.CompilerOptions): ModuleFormat {
  const { ModuleKind } = ts;
  const internals = ts as unknown as Internals;
  const chosen = internals.getEmitModuleKind(options);
  if (chosen === ModuleKind.Preserve) return 'preserved';
  if (chosen === ModuleKind.AMD || chosen === ModuleKind.UMD || chosen === ModuleKind.System) return 'wrapped';
  const kind =
    internals.getEmitModuleFormatOfFileWorker?.(file, options) ??
    (chosen >= ModuleKind.Node16 ? (file.impliedNodeFormat ?? ModuleKind.CommonJS) : chosen);
  return kind >= ModuleKind.ES2015 && kind <= ModuleKind.ESNext ? 'module' : 'commonjs';
}

/** `planned` is what the text alone suggests. tsc converts the imports only of a file that it takes for a module. */
export function linkFor(format: ModuleFormat, isModule: boolean, planned: Link): Link {
  if (format === 'commonjs') return planned === 'import' || (isModule && planned === 'script') ? 'require' : planned;
  return isModule && format !== 'preserved' ? 'import' : planned;
}
