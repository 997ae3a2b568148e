/** What kind of file this is: a module, CommonJS, a classic script, or one that has probes already. */

import { isDigit } from '../characters';
import { extensionOf } from '../config/paths';
import { Link } from '../plan';
import { LOADER_NAMES } from '../tables.generated';
import { Node } from '../tree/node';
import { Field, Flag, Kind, MetaKind, UnaryOperator } from '../tree/vocabulary';
import { source } from './source-file';
import { declaresName, isIdentifier, sameName, stringValue } from './syntax';

/** How far `.site(` can be from `.exit` in the file's `$site` function, as a minifier leaves it. */
const SITE_FUNCTION_BYTES = 66;

export class ModuleTraits {
  usesCommonJs: bool = false;
  /** Uses `import.meta`, or awaits at its top level. */
  usesModuleSyntax: bool = false;
  /** Asks `typeof module` or the like, as a file does that can also be a classic script. */
  testsForLoader: bool = false;
  hasProbes: bool = false;
  private soughtSiteFunction: bool = false;

  note(node: Node, atTopLevel: bool): void {
    const first = node.first;
    switch (node.kind) {
      case Kind.Member:
        if (isIdentifier(first, 'exports') || (isIdentifier(first, 'module') && first.next.spells('exports'))) {
          this.usesCommonJs = true;
        }
        break;
      case Kind.Call:
        if (isIdentifier(first, 'require')) this.usesCommonJs = true;
        break;
      case Kind.RequiredModule:
      case Kind.ExportAssignment:
        this.usesCommonJs = true;
        break;
      case Kind.Meta:
        if (node.variant === MetaKind.ImportMeta) this.usesModuleSyntax = true;
        break;
      case Kind.Await:
      case Kind.ForOf:
        if (atTopLevel && (node.kind === Kind.Await || node.has(Flag.Async))) this.usesModuleSyntax = true;
        break;
      case Kind.Unary:
        if (
          node.variant === UnaryOperator.Typeof &&
          first.kind === Kind.Identifier &&
          LOADER_NAMES.includes(first.text)
        ) {
          this.testsForLoader = true;
        }
        break;
      case Kind.Conditional:
        if (!this.hasProbes && isEntryProbe(node)) this.noteEntryProbe(node.child(Field.Consequent).first.text);
        break;
    }
  }

  private noteEntryProbe(name: string): void {
    this.hasProbes = hasOurPrefix(name) || (!this.soughtSiteFunction && hasSiteFunction());
    this.soughtSiteFunction = true;
  }
}

/** `typeof $0 == 'function' ? $0() : 0`. Its shape outlasts comment stripping and module conversion. */
function isEntryProbe(conditional: Node): bool {
  const test = conditional.child(Field.Test);
  const call = conditional.child(Field.Consequent);
  const alternate = conditional.child(Field.Alternate);
  if (alternate.kind !== Kind.Number || alternate.number !== 0 || test.kind !== Kind.Binary) return false;
  if (call.kind !== Kind.Call || call.first.kind !== Kind.Identifier) return false;
  const left = test.child(Field.Left);
  const right = test.child(Field.Right);
  const asking = left.kind === Kind.Unary ? left : right;
  const asksType = asking.kind === Kind.Unary && sameName(asking.first, call.first);
  return asksType && stringValue(asking === left ? right : left) === 'function';
}

/** `__kr_`, `_kr2_` and the like. */
function hasOurPrefix(name: string): bool {
  let at = 0;
  while (name.charAt(at) === '_') at++;
  if (at === 0 || !name.startsWith('kr', at)) return false;
  for (at += 2; isDigit(name.charCodeAt(at)); ) at++;
  return name.charAt(at) === '_';
}

function hasSiteFunction(): bool {
  for (
    let at = source.find('.exit', source.start, source.end);
    at < source.end;
    at = source.find('.exit', at + 1, source.end)
  ) {
    const limit = min(source.end, at + SITE_FUNCTION_BYTES);
    if (source.find('.site(', at, limit) < limit) return true;
  }
  return false;
}

/**
 * An import is added only where it cannot turn a script or CommonJS into a module. `Link.Script` is also the answer for
 * a file that shows no sign of being either, and which its package may yet make a module.
 */
export function chooseLink(program: Node, path: string, traits: ModuleTraits): Link {
  let ownsRequire = false;
  for (let statement = program.firstItem; statement.exists; statement = statement.next) {
    if (statement.has(Flag.TypeOnly)) continue;
    if (isModuleStatement(statement)) return Link.Import;
    if (traits.usesCommonJs && declaresName(statement, 'require')) ownsRequire = true;
  }
  if (['mjs', 'mts'].includes(extensionOf(path))) return Link.Import;
  if (!isCommonJs(path, traits)) return traits.usesModuleSyntax ? Link.Import : Link.Script;
  return traits.testsForLoader || ownsRequire ? Link.Script : Link.Require;
}

export function isCommonJs(path: string, traits: ModuleTraits): bool {
  return traits.usesCommonJs || ['cjs', 'cts'].includes(extensionOf(path));
}

function isModuleStatement(statement: Node): bool {
  const kind = statement.kind;
  return (
    kind === Kind.Import || kind === Kind.ExportDeclaration || kind === Kind.ExportList || kind === Kind.ExportDefault
  );
}
