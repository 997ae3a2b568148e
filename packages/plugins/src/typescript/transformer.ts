import type { Settings } from '@kronicler/config';
import { type Plan, RUNTIME_MODULE } from '@kronicler/transform';
import type * as TS from 'typescript';
import { isInModulePackage } from '../core/package-type.ts';
import { fileEdits } from '../tree/file-edits.ts';
import { createPlanner, warn, warnOfOtherTree } from '../tree/planner.ts';
import { applyEdits } from './apply.ts';
import { createBuilder } from './build.ts';
import { type Compiler, checkVersion } from './compiler.ts';
import { linkFor, moduleFormatOf } from './module-format.ts';

/** A `before` transformer for TypeScript 5 and 6. */
export function createTransformer(ts: Compiler, settings: Settings): TS.TransformerFactory<TS.SourceFile> {
  checkVersion(ts.version);
  const f = ts.factory;
  const build = createBuilder(ts);
  const planFor = createPlanner(settings);
  /** What this transformer made, should it be listed twice, is known by its names. */
  const hasProbes = (file: TS.SourceFile, plan: Plan): boolean =>
    file.statements.some((node) => ts.isFunctionDeclaration(node) && node.name?.text === `${plan.filePrefix}site`);

  /** tsc binds a named import only if it has parsed it. */
  function namespaceImport(plan: Plan): { statement: TS.Statement; references: Map<string, TS.Expression> } {
    const name = f.createUniqueName(`${plan.filePrefix}runtime`);
    const clause = f.createImportClause(false, undefined, f.createNamespaceImport(name));
    return {
      statement: f.createImportDeclaration(undefined, clause, f.createStringLiteral(RUNTIME_MODULE)),
      references: new Map([[`${plan.filePrefix}v1`, f.createPropertyAccessExpression(name, 'v1')]]),
    };
  }

  return (context) => (file) => {
    if (file.kind !== ts.SyntaxKind.SourceFile) {
      throw new Error(
        `kronicler/typescript: the build runs another TypeScript than the project's ${ts.version}, or lists this transformer under "after". Use one TypeScript, and list it under "before".`,
      );
    }
    // tsc emits what it can of a file with syntax errors, and reports them itself.
    if ((file as { parseDiagnostics?: unknown[] }).parseDiagnostics?.length) return file;
    const format = moduleFormatOf(ts, file, context.getCompilerOptions());
    const isModule = () => (format === 'module' || format === 'preserved') && isInModulePackage(file.fileName);
    const planned = planFor(ts.sys?.resolvePath(file.fileName) ?? file.fileName, file.text, { isModule });
    if (!planned || hasProbes(file, planned)) return file;
    // tsc stops dropping the types from an import that was changed, so one specifier is left where it is.
    const removals = planned.removals.filter(({ kind }) => kind !== 'specifier');
    const plan = { ...planned, removals, link: linkFor(format, ts.isExternalModule(file), planned.link) };

    const { header, footer, pending } = fileEdits(plan);
    const edited = applyEdits(file, pending, { ts, build, context });
    if (typeof edited === 'string') {
      if (edited === 'other-tree') warnOfOtherTree(plan);
      else warn(`${plan.file}: nothing in this file is captured, since its code is nested too deeply.`);
      return file;
    }
    const namespace =
      format === 'wrapped' && plan.link === 'import' && plan.sites.length > 0 ? namespaceImport(plan) : undefined;
    const directives = countDirectives(ts, edited);
    const statements = f.createNodeArray([
      ...edited.slice(0, directives),
      ...(namespace ? [namespace.statement] : build.statements(header)),
      ...edited.slice(directives),
      ...build.statements(footer, { references: namespace?.references }),
    ]);
    return f.updateSourceFile(file, ts.setTextRange(statements, file.statements));
  };
}

function countDirectives(ts: Compiler, statements: readonly TS.Statement[]): number {
  const first = statements.findIndex(
    (node) => !(ts.isExpressionStatement(node) && ts.isStringLiteral(node.expression)),
  );
  return first < 0 ? statements.length : first;
}
