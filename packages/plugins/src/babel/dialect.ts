/** How to read a file that Babel has parsed. Babel goes by its plugins, and not by the file's extension. */
import type { PlannerOptions } from '../tree/planner.ts';
import type { BabelFile, BabelNode, BabelTypes } from './node.ts';

export function dialectOf(file: BabelFile, types: BabelTypes): PlannerOptions {
  const syntaxes = (file.opts.parserOpts.plugins ?? []).map((plugin) => (Array.isArray(plugin) ? plugin[0] : plugin));
  if (syntaxes.includes('typescript')) return { language: syntaxes.includes('jsx') ? 'tsx' : 'ts' };
  return syntaxes.includes('flow') ? { language: 'tsx', standIn: () => flowAsTypeScript(file, types) } : {};
}

const TYPE_STATEMENT = /^(TypeAlias|OpaqueType|InterfaceDeclaration|Declare(?!dPredicate).*)$/;
const TYPE_DETAIL = /^(TypeParameterDeclaration|TypeParameterInstantiation|Variance|(Inferred|Declared)Predicate)$/;

/** Our parser does not know Flow. What is left of it once its types are blanked out is valid TypeScript. */
function flowAsTypeScript({ code, ast, opts }: BabelFile, types: BabelTypes): string {
  const offset = opts.parserOpts.startIndex ?? 0;
  const blanks: { start: number; end: number; first: string; last: string }[] = [];

  function visit(node: BabelNode, parent: BabelNode): void {
    const blank = (first = ' ', last = ' '): void => {
      blanks.push({ start: (node.start ?? 0) - offset, end: (node.end ?? 0) - offset, first, last });
    };
    if (TYPE_STATEMENT.test((node.declaration ?? node).type)) blank(';');
    else if (node.type === 'ImportDeclaration' && node.importKind === 'typeof') blank(';');
    else if (node.type === 'ImportSpecifier' && node.importKind === 'typeof') blank('_');
    else if (TYPE_DETAIL.test(node.type)) blank();
    else if (node.type === 'TypeAnnotation' && parent.type === 'TypeCastExpression') blank();
    // The type `0` goes last, since no line may end before an arrow.
    else if (node.type === 'TypeAnnotation') blank(':', '0');
    else for (const child of types.VISITOR_KEYS[node.type].flatMap((key) => node[key])) if (child) visit(child, node);
  }

  visit(ast.program, ast.program);
  let text = '';
  for (const { start, end, first, last } of blanks.sort((a, b) => a.start - b.start)) {
    if (start < text.length) continue;
    const spaces = code.slice(start + 1, end - 1).replace(/./g, ' ');
    text += code.slice(text.length, start) + (first + spaces + last).slice(0, end - start);
  }
  return text + code.slice(text.length);
}
