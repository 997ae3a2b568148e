/**
 * Reads `@capture` decorators, and lists what must go for them to be compiled away. The text says what each decorates.
 * The tree has its options, either in a decorator or, once SWC has lowered that, in an array passed to a helper.
 */
import { isOneOf } from '../../characters';
import { booleanValue, numberText, scalar, Type, Value } from '../../config/value';
import { DECORATOR } from '../../tables.generated';
import { Node } from '../../tree/node';
import { Field, Flag, Kind } from '../../tree/vocabulary';
import { firstPositionIn } from '../lowering';
import { pathOf, propertyName } from '../names';
import { source } from '../source-file';
import { skipWrappers, stringValue } from '../syntax';
import { importsPackage } from './decorator-spellings';
import { Marker, MarkerKind, Markers } from './markers';
import { checkMarkerOptions } from './options';
import { scan, WrittenDecorator } from './scan';

export class DecoratorReader {
  private removals: Node[] = [];
  private written: WrittenDecorator[] = [];
  /** The literal options of each written decorator, by its start. */
  private options: Map<i32, Value[]> = new Map();
  /** The names that our decorator is imported under, which anything else uses too. */
  private kept: Set<string> = new Set();
  private locals: string[];

  constructor(private spellings: string[]) {
    this.locals = spellings.map<string>((spelling: string) => spelling.split('.')[0]);
  }

  /** Adds the markers, and returns the nodes to remove. */
  read(program: Node, markers: Markers): Node[] {
    const all = scan.decorators;
    for (let index = 0; index < all.length; index++) {
      if (this.spellings.includes(all[index].path)) this.written.push(all[index]);
    }
    if (this.written.length === 0) return [];

    this.visit(program);
    const removed = new Set<string>();
    for (let index = 0; index < this.written.length; index++) {
      const decorator = this.written[index];
      const isRead = this.options.has(decorator.start);
      const isStatic = isRead || hasNoOptions(decorator);
      const marker = markers.add(new Marker(isStatic ? MarkerKind.Capture : MarkerKind.Dynamic, decorator.start));
      marker.options = checkMarkerOptions(isRead ? this.options.get(decorator.start) : [], decorator.start);
      markers.placeOnDeclaration(marker, decorator.start);
      if (isStatic) removed.add(decorator.path.split('.')[0]);
    }
    for (let statement = program.firstItem; statement.exists; statement = statement.next) {
      if (importsPackage(statement)) this.removeUnusedImports(statement, removed);
    }
    return this.removals;
  }

  private visit(node: Node): void {
    if (node.kind === Kind.Import) return;
    if (node.kind === Kind.Decorator && this.readStatic(node.child(Field.Value))) this.removals.push(node);
    else if (isInLoweredSlot(node) && this.readStatic(node)) this.removals.push(node);
    else if (node.kind === Kind.Identifier) {
      for (let index = 0; index < this.locals.length; index++) {
        if (node.spells(this.locals[index])) this.kept.add(this.locals[index]);
      }
    } else for (let child = node.first; child.exists; child = child.next) this.visit(child);
  }

  /** Whether the expression is our decorator, with options that can be read now. */
  private readStatic(node: Node): bool {
    const expression = skipWrappers(node);
    const isCall = expression.kind === Kind.Call;
    const path = pathOf(isCall ? expression.child(Field.Callee) : expression);
    if (!path) return false;
    const position = firstPositionIn(expression);
    const decorator = this.writtenAround(position);
    // Lowered by the 2023 proposal, the object in `kronicler.capture` is a variable of SWC's.
    const isMember = decorator !== null && decorator.path.includes('.') && path[path.length - 1] === DECORATOR;
    if (!isMember && !(this.spellings.includes(path.join('.')) && (decorator || position === 0))) return false;

    const given = isCall && expression.firstItem.exists ? literalEntries(skipWrappers(expression.firstItem)) : [];
    if (given && decorator) this.options.set(decorator.start, given);
    return given !== null;
  }

  private writtenAround(position: i32): WrittenDecorator | null {
    let low = 0;
    let high = this.written.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.written[middle].start <= position) low = middle + 1;
      else high = middle;
    }
    return low > 0 && position < this.written[low - 1].end ? this.written[low - 1] : null;
  }

  /** Drops what only the removed decorators imported, so that the build does not pull in the whole package. */
  private removeUnusedImports(declaration: Node, removed: Set<string>): void {
    const unused: Node[] = [];
    let total = 0;
    for (let specifier = declaration.firstItem; specifier.exists; specifier = specifier.next, total++) {
      const local = specifier.child(Field.Id).text;
      if (removed.has(local) && !this.kept.has(local)) unused.push(specifier);
    }
    if (unused.length > 0 && unused.length === total) this.removals.push(declaration);
    else this.removals = this.removals.concat(unused.filter((node: Node) => node.kind === Kind.ImportSpecifier));
  }
}

/** SWC keeps a lowered decorator in an array or a variable of its own making. */
function isInLoweredSlot(node: Node): bool {
  if (
    node.kind !== Kind.Identifier &&
    node.kind !== Kind.Member &&
    node.kind !== Kind.Call &&
    node.kind !== Kind.Wrapper
  ) {
    return false;
  }
  const holder = node.parent.kind === Kind.List ? node.parent.parent : node.parent;
  if (holder.isOriginal) return false;
  return (
    holder.kind === Kind.Array ||
    (holder.kind === Kind.Assignment && node.field === Field.Right) ||
    (holder.kind === Kind.Declarator && node.field === Field.Value)
  );
}

/** `@capture`, `@capture()` or `@capture({})` */
function hasNoOptions(decorator: WrittenDecorator): bool {
  let at = source.nextToken(decorator.pathEnd);
  while (at < decorator.end && isOneOf(source.byteAt(at), '(){}')) at = source.nextToken(at + 1);
  return at >= decorator.end;
}

function literalEntries(object: Node): Value[] | null {
  if (object.kind !== Kind.Object) return null;
  const entries: Value[] = [];
  for (let property = object.firstItem; property.exists; property = property.next) {
    const key = property.child(Field.Key);
    const value = literalValue(skipWrappers(property.child(Field.Value)));
    if (property.kind !== Kind.Property || key.kind === Kind.Computed || !value) return null;
    value.key = propertyName(key);
    entries.push(value);
  }
  return entries;
}

function literalValue(node: Node): Value | null {
  if (node.kind === Kind.Boolean) return booleanValue(node.has(Flag.True));
  if (node.kind === Kind.Number) return scalar(Type.Number, numberText(node.number));
  if (node.kind === Kind.Null || node.kind === Kind.Regex || node.kind === Kind.BigInt) return new Value(Type.Null);
  const text = stringValue(node);
  return text === null ? null : scalar(Type.Text, text);
}
