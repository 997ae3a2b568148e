/** One walk over a file, which names every function and gives it the markers that speak of it. */
import { Value } from '../config/value';
import { ANONYMOUS } from '../tables.generated';
import { NONE, Node } from '../tree/node';
import { Field, Flag, Kind } from '../tree/vocabulary';
import { addPassedNames, hasForeignDirective, isWorkletClass, takesWorklets } from './foreign-code';
import { Label, labelOf, Role } from './label';
import { liftedFrom, noteLiftedFunctions } from './lifted-functions';
import { isRewrittenKey, isStrandedDeclarator, isWrittenClass, isWrittenFunction, namespaceOf } from './lowering';
import { Marker, MarkerKind, Markers } from './markers/markers';
import { mergeOptions } from './markers/options';
import { scan } from './markers/scan';
import { holdsFunction, markerTargets } from './markers/targets';
import { isKeyed, Member, membersOf } from './members';
import { ModuleTraits } from './module-traits';
import {
  assignedName,
  handlerIn,
  isClassAlias,
  isHoistedMock,
  isModuleExports,
  propertyName,
  qualify,
  routeName,
  writtenKeyName,
} from './names';
import { source } from './source-file';
import { isClass, isFunction, isLogical, isSignature, unwrap } from './syntax';

export class FoundFunction {
  /** Qualified, without a twin's number. */
  name: string = '';
  anonymous: bool = false;
  /** Where its line is read: at a method's key, or else at its start. */
  position: i32 = 0;
  role: Role = Role.Value;
  parent: FoundFunction | null = null;
  /** Present if a marker asks for it. */
  options: Value | null = null;
  /** Under `@capture-ignore`, foreign, or left to a decorator that runs. */
  ignored: bool = false;
  /** Inside a `with` statement or holding one, where the object could intercept the probes' names. */
  touchesWith: bool = false;
  /** It is captured, or lies inside a function that is. */
  covered: bool = false;

  constructor(public node: Node) {}
}

class Scope {
  constructor(
    /** Qualifies the names declared here. */
    public name: string,
    /** Qualifies what is assigned to `this`. */
    public self: string,
    public parent: FoundFunction | null,
    public ignored: bool,
    public insideWith: bool,
  ) {}

  named(name: string, self: string): Scope {
    return new Scope(name, self, this.parent, this.ignored, this.insideWith);
  }

  ignoring(): Scope {
    return new Scope(this.name, this.self, this.parent, true, this.insideWith);
  }
}

const UNLABELLED = new Label();

export class FunctionFinder {
  functions: FoundFunction[] = [];
  traits: ModuleTraits = new ModuleTraits();
  /** The object literals whose methods use `super`. */
  objectsWithSuper: Node[] = [];
  private workletNames: Set<string> = new Set<string>();
  /** The start of the latest code that is no overload signature. */
  private lastCode: i32 = 0;

  constructor(private markers: Markers) {}

  /** Leaves `functions` in source order, which lowering may have changed. */
  run(program: Node): void {
    noteLiftedFunctions(program);
    this.visitChildren(program, new Scope('', '', null, hasForeignDirective(program.firstItem), false));
    if (this.workletNames.size > 0) this.ignoreWorklets();
    this.functions.sort((a: FoundFunction, b: FoundFunction) => a.position - b.position);
  }

  private ignoreWorklets(): void {
    for (let index = 0; index < this.functions.length; index++) {
      const parts = this.functions[index].name.split('.');
      for (let part = 0; part < parts.length; part++) {
        if (this.workletNames.has(parts[part])) this.functions[index].ignored = true;
      }
    }
  }

  private visitChildren(node: Node, scope: Scope): void {
    for (let child = node.first; child.exists; child = child.next) if (!child.has(Flag.Moved)) this.visit(child, scope);
  }

  private visit(node: Node, outer: Scope): void {
    const scope = this.markers.isEmpty ? outer : this.applyMarkersOf(node, outer);
    this.traits.note(node, scope.parent === null);
    switch (node.kind) {
      case Kind.FunctionDeclaration:
      case Kind.FunctionExpression:
      case Kind.Arrow:
        if (isWrittenFunction(node)) this.visitFunction(node, scope);
        else if (!isSignature(node)) this.visitNamespace(node, namespaceOf(node), scope);
        return;
      case Kind.ClassDeclaration:
      case Kind.ClassExpression:
        if (!isWrittenClass(node)) break;
        this.visitClass(node, isWorkletClass(node) ? scope.ignoring() : scope);
        return;
      case Kind.Super:
        this.noteSuper(node);
        break;
      case Kind.Identifier:
        this.visitLifted(liftedFrom(node), scope);
        break;
      case Kind.Object:
        this.visitObject(node, scope);
        return;
      case Kind.Namespace:
        this.visitNamespace(node, node.child(Field.Id), scope);
        return;
      case Kind.With: {
        const parent = scope.parent;
        if (parent) parent.touchesWith = true;
        this.visitChildren(node, new Scope(scope.name, scope.self, parent, scope.ignored, true));
        return;
      }
      case Kind.Declarator:
        this.nameAssigned(node, Field.Id, Field.Value, scope);
        break;
      case Kind.DefaultPattern:
      case Kind.Assignment:
        this.nameAssigned(node, Field.Left, Field.Right, scope);
        break;
      case Kind.ExportAssignment:
      case Kind.ExportDefault:
        this.nameExport(node.first, scope, node.kind === Kind.ExportAssignment);
        break;
      case Kind.Call:
        if (isHoistedMock(node)) {
          this.visitChildren(node, scope.ignoring());
          return;
        }
        if (takesWorklets(node)) {
          addPassedNames(node, this.workletNames);
          this.visit(node.child(Field.Callee), scope);
          this.visit(node.child(Field.Items), scope.ignoring());
          return;
        }
        this.nameHandlers(node);
        break;
    }
    this.visitChildren(node, scope);
  }

  /** Only the first reference stands where the function did. */
  private visitLifted(fn: Node, scope: Scope): void {
    if (!fn.exists || fn.has(Flag.Moved)) return;
    fn.raise(Flag.Moved);
    this.visit(fn, scope);
  }

  private noteSuper(node: Node): void {
    let holder = node;
    while (holder.exists && holder.kind !== Kind.FunctionExpression && !isClass(holder)) holder = holder.parent;
    const object = holder.parent.parent.parent;
    if (object.kind === Kind.Object && !this.objectsWithSuper.includes(object)) this.objectsWithSuper.push(object);
  }

  private visitNamespace(node: Node, id: Node, scope: Scope): void {
    this.visitChildren(node, id.exists ? scope.named(qualify(scope.name, id.text), scope.self) : scope);
  }

  private visitFunction(node: Node, scope: Scope): void {
    const label = labelIfAny(node);
    const name = chooseName(node, label, scope);
    const holder = label.holder;
    const found = new FoundFunction(node);
    const ignored = scope.ignored || hasForeignDirective(node.child(Field.Body).firstItem);
    found.name = name !== null ? name : qualify(scope.name, ANONYMOUS);
    found.anonymous = name === null;
    found.role = label.role;
    found.position = label.role === Role.Value ? node.start : label.keyStart;
    found.parent = scope.parent;
    found.options = mergeOptions(label.inherited, label.options);
    found.ignored = ignored || label.wrappedAtRunTime;
    found.touchesWith = scope.insideWith;
    this.functions.push(found);

    const inner = name !== null ? name : scope.name;
    const self = node.kind === Kind.Arrow ? scope.self : holder !== null ? holder : inner;
    const within = new Scope(inner, self, found, ignored, scope.insideWith);
    this.visit(node.child(Field.Parameters), within);
    this.visit(node.child(Field.Body), within);
  }

  private visitClass(node: Node, scope: Scope): void {
    this.visit(node.child(Field.Decorators), scope);
    this.visit(node.child(Field.Superclass), scope);
    const label = labelIfAny(node);
    const chosen = chooseName(node, label, scope);
    // A declaration without a name of the user's is a default export.
    const unnamed = node.kind === Kind.ClassDeclaration ? qualify(scope.name, 'default') : scope.name;
    const name = chosen !== null ? chosen : unnamed;
    const inner = scope.named(name, name);
    const options = label.options;
    const members = membersOf(node);
    for (let index = 0; index < members.length; index++) {
      const member = members[index];
      const method = options || label.wrappedAtRunTime ? publicMethodIn(member) : NONE;
      if (method.exists && options) labelOf(method).inherited = options.without(['name']);
      if (method.exists && label.wrappedAtRunTime && member.role === Role.Method)
        labelOf(method).wrappedAtRunTime = true;
      if (member.key.exists) this.visitMember(member, name, this.applyMemberMarkers(member, inner));
      else this.visit(member.node, inner);
    }
    for (let made = node.firstItem; made.exists; made = made.next) {
      if (made.kind === Kind.StaticBlock && !made.isOriginal) this.visitChildren(made, inner);
    }
  }

  private visitObject(node: Node, scope: Scope): void {
    const name = labelIfAny(node).name;
    for (let property = node.firstItem; property.exists; property = property.next) {
      if (!isKeyed(property)) {
        this.visit(property, scope);
        continue;
      }
      const member = new Member(property);
      const marked = this.applyMarkers(this.markers.before(member.start), member.value, scope);
      this.visitMember(member, name !== null ? name : scope.name, marked);
    }
  }

  private visitMember(member: Member, holder: string, scope: Scope): void {
    const value = member.value;
    this.visit(member.node.child(Field.Decorators), scope);
    if (member.role !== Role.Value) this.visit(value.child(Field.Decorators), scope);
    this.visitChildren(member.key, scope);
    if (this.takesName(value)) this.giveName(value, qualify(holder, memberName(member)), false);
    const written = value.isOriginal ? value : unwrap(value);
    if (written.kind === Kind.FunctionExpression) {
      labelOf(written).role = member.role;
      labelOf(written).keyStart = member.keyStart;
      labelOf(written).holder = holder;
    }
    this.visit(value, scope);
  }

  // Names

  /** A quick test that spares most values the making of a name. */
  private takesName(value: Node): bool {
    const node = unwrap(value);
    if (node.kind === Kind.Call) return !this.markers.isEmpty;
    const leadsOn = node.kind === Kind.Conditional || node.kind === Kind.Assignment || isLogical(node);
    return leadsOn || isFunction(node) || isClass(node) || node.kind === Kind.Object;
  }

  /** Passes a name to whatever `value` evaluates to. */
  private giveName(value: Node, name: string, weak: bool): void {
    const node = unwrap(value);
    if (isFunction(node) || isClass(node) || node.kind === Kind.Object) {
      labelOf(node).name = name;
      labelOf(node).weak = weak;
    } else if (node.kind === Kind.Conditional) {
      this.giveName(node.child(Field.Consequent), name, weak);
      this.giveName(node.child(Field.Alternate), name, weak);
    } else if (isLogical(node)) {
      this.giveName(node.child(Field.Left), name, weak);
      this.giveName(node.child(Field.Right), name, weak);
    } else if (node.kind === Kind.Assignment) {
      this.giveName(node.child(Field.Right), name, weak);
    } else if (node.kind === Kind.Call && !this.markers.isEmpty) {
      // `const total = sum(x => x)` does not name its callback, unless a marker says that it is the point.
      const targets = markerTargets(node);
      for (let index = 0; index < targets.length; index++) {
        if (labelIfAny(targets[index]).options) this.giveName(targets[index], name, true);
      }
    }
  }

  private nameAssigned(node: Node, targetField: Field, valueField: Field, scope: Scope): void {
    const target = node.child(targetField);
    const value = node.child(valueField);
    if (!node.isOriginal || !this.takesName(value)) return;
    if (node.kind === Kind.Assignment && isModuleExports(target)) {
      this.nameExport(value, scope, true);
      return;
    }
    if (isClassAlias(node) && labelIfAny(value).name !== null) return;
    const name = assignedName(target, scope.name, scope.self);
    if (name !== null) this.giveName(value, name, false);
  }

  /** The members of `module.exports = {}` are named exports, so they are not qualified by `default`. */
  private nameExport(value: Node, scope: Scope, isCommonJs: bool): void {
    const isBag = isCommonJs && unwrap(value).kind === Kind.Object;
    this.giveName(value, isBag ? scope.name : qualify(scope.name, 'default'), true);
  }

  private nameHandlers(call: Node): void {
    const route = routeName(call);
    if (route === null) return;
    for (let argument = call.firstItem; argument.exists; argument = argument.next) {
      this.giveName(handlerIn(argument), route, false);
    }
  }

  // Markers. Each of these returns the scope to walk the node in.

  private applyMarkersOf(node: Node, outer: Scope): Scope {
    const declared = node.kind === Kind.ExportDeclaration || node.kind === Kind.ExportDefault ? node.first : node;
    if (isSignature(declared)) return outer;
    let scope = this.applyMarkers(this.markers.before(node.start), node, outer);
    const id = declared.child(Field.Id);
    if (isFunction(declared) && id.isOriginal) {
      scope = this.applyMarkers(this.markers.onDeclaration(id.start, this.lastCode), declared, scope);
    } else if (isClass(declared) && isWrittenClass(declared)) {
      const subject = id.isOriginal ? id.start : scan.subjectAt(declared.start);
      scope = this.applyMarkers(this.markers.onDeclaration(subject, subject), declared, scope);
    } else if (isStrandedDeclarator(node)) {
      scope = this.applyMarkers(this.markers.onDeclaration(node.start, node.start), node, scope);
    }
    if (node.isOriginal) this.lastCode = node.start;
    return scope;
  }

  private applyMemberMarkers(member: Member, outer: Scope): Scope {
    const value = member.value;
    if (this.markers.isEmpty || isSignature(value)) return outer;
    const subject = member.keyStart;
    const scope = this.applyMarkers(this.markers.onDeclaration(subject, this.lastCode), value, outer);
    this.lastCode = subject;
    return scope;
  }

  private applyMarkers(markers: Marker[] | null, node: Node, outer: Scope): Scope {
    if (!markers) return outer;
    let scope = outer;
    for (let index = 0; index < markers.length; index++) {
      const marker = markers[index];
      if (marker.used) continue;
      if (marker.kind === MarkerKind.Ignore) {
        marker.used = holdsFunction(node);
        scope = scope.ignoring();
      } else attach(marker, markerTargets(node));
    }
    return scope;
  }
}

function attach(marker: Marker, targets: Node[]): void {
  for (let index = 0; index < targets.length; index++) {
    const label = labelOf(targets[index]);
    if (marker.kind === MarkerKind.Dynamic) label.wrappedAtRunTime = true;
    else label.options = mergeOptions(label.options, marker.options);
    marker.used = true;
  }
}

function labelIfAny(node: Node): Label {
  return node.label ? labelOf(node) : UNLABELLED;
}

function chooseName(node: Node, label: Label, scope: Scope): string | null {
  const options = label.options;
  const chosen = options ? options.member('name') : null;
  if (chosen) return chosen.text;
  const id = node.child(Field.Id);
  return id.isOriginal && (label.weak || label.name === null) ? qualify(scope.name, id.text) : label.name;
}

function memberName(member: Member): string {
  const key = member.key;
  // A lowered `accessor` keeps its value in a private field, whose name has the position of the user's.
  if (key.kind === Kind.PrivateName && !member.node.isOriginal) return source.slice(key.start, key.end);
  const name = key.kind === Kind.Computed && isRewrittenKey(key) ? writtenKeyName(member.keyStart) : propertyName(key);
  return member.role === Role.Getter ? `get ${name}` : member.role === Role.Setter ? `set ${name}` : name;
}

/** A public method, or the function in a public field. */
function publicMethodIn(member: Member): Node {
  const value = unwrap(member.value);
  const isMethod =
    member.role === Role.Method || (member.role === Role.Value && member.node.kind !== Kind.AutoAccessor);
  return isMethod && isFunction(value) && member.isPublic ? value : NONE;
}
