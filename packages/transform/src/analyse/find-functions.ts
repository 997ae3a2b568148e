/** One walk over a file, which names every function and gives it the markers that speak of it. */
import type { Class, ClassElement, Decorator, Node, ObjectPropertyKind, Program, SpreadElement } from 'oxc-parser';
import type { Removal } from '../plan.ts';
import { hasForeignDirective, isWorkletClass, passedNames, takesWorklets } from './foreign-code.ts';
import type { CommentMarkers } from './markers/comments.ts';
import { decoratorSpellings, importRemovals, readDecorator } from './markers/decorators.ts';
import type { Marker, MarkerOptions } from './markers/options.ts';
import { isOverload, markerTargets } from './markers/targets.ts';
import { isModuleStatement, type ModuleTraits, noteModuleTrait } from './module-traits.ts';
import {
  assignedName,
  handlerIn,
  isClassAlias,
  isHoistedMock,
  isModuleExports,
  propertyName,
  qualify,
  routeName,
} from './names.ts';
import type { SourceFile } from './source-file.ts';
import {
  type AnyFunction,
  directivesOf,
  forEachChild,
  holds,
  isClass,
  isFunction,
  spanOf,
  startOf,
  unwrap,
} from './syntax.ts';
import { ANONYMOUS } from './tables.ts';

export interface FoundFunction {
  node: AnyFunction;
  /** Qualified, without a twin's number. */
  name: string;
  anonymous: boolean;
  /** Where its line is read: at a method's key, or else at its start. */
  position: number;
  role: 'function' | 'constructor' | 'setter';
  /** The class of a constructor. */
  owner?: Class;
  parent: FoundFunction | undefined;
  /** Present if a marker asks for it. */
  options: MarkerOptions | undefined;
  /** Under `@capture-ignore`, foreign, or left to a decorator that runs. */
  ignored: boolean;
  /** Inside a `with` statement or holding one, where the object could intercept the probes' names. */
  touchesWith: boolean;
  /** By a directive, or by `import` and `export`. esbuild overlooks that a class is strict. */
  isStrict: boolean;
}

export interface Findings {
  functions: FoundFunction[];
  removals: Removal[];
  traits: ModuleTraits;
}

interface Scope {
  /** Qualifies the names declared here. */
  name: string;
  /** Qualifies what is assigned to `this`. */
  self: string;
  parent: FoundFunction | undefined;
  ignored: boolean;
  insideWith: boolean;
  isStrict: boolean;
}

/** What a function or class learns from the code around it, before the walk reaches it. */
interface Label {
  name?: string;
  /** The name yields to the function's own, as a default export's does. */
  weak?: boolean;
  options?: MarkerOptions;
  /** From a marker on its class. */
  inherited?: MarkerOptions;
  wrappedAtRunTime?: boolean;
  method?: { position: number; kind: string; owner?: Class; self: string };
}

export function findFunctions(program: Program, markers: CommentMarkers, source: SourceFile): Findings {
  const functions: FoundFunction[] = [];
  const removals: Removal[] = [];
  const traits: ModuleTraits = { usesCommonJs: false, testsForLoader: false, hasProbes: false };
  const labels = new Map<Node, Label>();
  const workletNames = new Set<string>();
  const spellings = decoratorSpellings(program);
  /** For each name that our decorator is imported under: was it used by a removed decorator, and by anything else? */
  const importUses = new Map([...spellings].map((name) => [name.split('.')[0], { removed: false, kept: false }]));
  /** Markers on overload signatures, waiting for the node that follows the last of them. */
  let overloadMarkers: { markers: Marker[]; after: number } | undefined;

  function labelOf(node: Node): Label {
    const label = labels.get(node) ?? {};
    labels.set(node, label);
    return label;
  }

  /** Passes a name to whatever `value` evaluates to. */
  function giveName(value: Node | null, name: () => string | undefined, weak = false): void {
    const node = value && unwrap(value);
    if (!node) return;
    if (isFunction(node) || isClass(node) || node.type === 'ObjectExpression') {
      const given = name();
      if (given !== undefined) Object.assign(labelOf(node), { name: given, weak });
    } else if (node.type === 'ConditionalExpression') {
      giveName(node.consequent, name, weak);
      giveName(node.alternate, name, weak);
    } else if (node.type === 'LogicalExpression') {
      giveName(node.left, name, weak);
      giveName(node.right, name, weak);
    } else if (node.type === 'AssignmentExpression') {
      giveName(node.right, name, weak);
    } else if (node.type === 'CallExpression' && markers.all.length > 0) {
      // `const total = sum(x => x)` does not name its callback, unless a marker says that it is the point.
      for (const target of markerTargets(node)) if (labels.get(target)?.options) giveName(target, name, true);
    }
  }

  function attach(marker: Marker, node: Node): void {
    for (const target of markerTargets(node)) {
      const label = labelOf(target);
      label.options = { ...label.options, ...marker.options };
      marker.used = true;
    }
  }

  /** Applies the comments in front of `node` and between its decorators. Returns the scope to walk it in. */
  function applyComments(node: Node, scope: Scope): Scope {
    const start = startOf(node);
    const decorators = ('decorators' in node && node.decorators) || [];
    const here = [start, ...decorators.map(({ end }) => source.nextToken(end))].flatMap(
      (at) => markers.before.get(at) ?? [],
    );
    if (overloadMarkers?.after === start) here.push(...overloadMarkers.markers);
    const waiting = here.filter((marker) => !marker.used);
    if (waiting.length === 0) return scope;
    if (isOverload(node)) {
      if (!overloadMarkers || overloadMarkers.after <= start)
        overloadMarkers = { markers: waiting, after: source.nextToken(node.end) };
      return scope;
    }
    for (const marker of waiting) if (marker.kind === 'capture') attach(marker, node);
    const ignores = waiting.filter((marker) => marker.kind === 'ignore');
    if (ignores.length === 0) return scope;
    for (const marker of ignores) marker.used = holds(node, isFunction);
    return { ...scope, ignored: true };
  }

  function applyDecorators(node: Node, decorators: Decorator[], scope: Scope): void {
    for (const decorator of decorators) {
      const marker = readDecorator(decorator, spellings, source);
      if (marker === undefined || marker === 'dynamic') {
        if (marker) for (const target of markerTargets(node)) labelOf(target).wrappedAtRunTime = true;
        visit(decorator, scope);
        continue;
      }
      attach(marker, node);
      if (!marker.used) markers.all.push(marker);
      // A field before it may have no semicolon, and the member may start with `*` or `[`.
      const filler = !isClass(node) && decorator.start === node.start ? ';' : '';
      removals.push({ kind: 'decorator', ...spanOf(decorator), filler });
      const local = /[\p{ID_Continue}$]+/u.exec(source.text.slice(decorator.start, decorator.end))?.[0];
      const uses = importUses.get(local ?? '');
      if (uses) uses.removed = true;
    }
  }

  function visitFunction(node: AnyFunction, scope: Scope): void {
    const label = labels.get(node) ?? {};
    const own = node.id ? qualify(scope.name, node.id.name) : undefined;
    const name = label.options?.name ?? (label.weak ? (own ?? label.name) : (label.name ?? own));
    const directives = node.body?.type === 'BlockStatement' ? directivesOf(node.body.body) : [];
    const ignored = scope.ignored || hasForeignDirective(directives);
    const isStrict = scope.isStrict || directives.includes('use strict');
    const kind = label.method?.kind;
    const found: FoundFunction = {
      node,
      name: name ?? qualify(scope.name, ANONYMOUS),
      anonymous: name === undefined,
      position: label.method?.position ?? node.start,
      role: kind === 'constructor' ? 'constructor' : kind === 'set' ? 'setter' : 'function',
      owner: label.method?.owner,
      parent: scope.parent,
      options: (label.options ?? label.inherited) && { ...label.inherited, ...label.options },
      ignored: ignored || label.wrappedAtRunTime === true,
      touchesWith: scope.insideWith,
      isStrict,
    };
    functions.push(found);
    const inner = name ?? scope.name;
    const self = node.type === 'ArrowFunctionExpression' ? scope.self : (label.method?.self ?? inner);
    forEachChild(node, visit, { name: inner, self, parent: found, ignored, insideWith: scope.insideWith, isStrict });
  }

  function visitClass(node: Class, scope: Scope): void {
    applyDecorators(node, node.decorators, scope);
    if (node.superClass) visit(node.superClass, scope);
    const label = labels.get(node) ?? {};
    const own = node.id ? qualify(scope.name, node.id.name) : undefined;
    const { name: chosen, ...inherited } = label.options ?? {};
    const name = chosen ?? (label.weak ? (own ?? label.name) : (label.name ?? own)) ?? scope.name;
    const ignored = scope.ignored || isWorkletClass(node);
    for (const member of node.body.body) {
      const method = publicMethodIn(member);
      if (method && label.options) labelOf(method).inherited = inherited;
      if (method && label.wrappedAtRunTime && member.type === 'MethodDefinition')
        labelOf(method).wrappedAtRunTime = true;
      visitMember(member, name, { ...scope, name, self: name, ignored }, node);
    }
  }

  function visitMember(
    member: ClassElement | Exclude<ObjectPropertyKind, SpreadElement>,
    holder: string,
    outer: Scope,
    owner?: Class,
  ): void {
    const scope = markers.before.size > 0 ? applyComments(member, outer) : outer;
    if (!('key' in member)) {
      forEachChild(member, visit, scope);
      return;
    }
    if ('decorators' in member) applyDecorators(member, member.decorators, scope);
    if (member.computed) visit(member.key, scope);
    if (!member.value) return;
    const kind = 'kind' in member ? member.kind : 'init';
    const accessor = kind === 'get' || kind === 'set' ? `${kind} ` : '';
    giveName(member.value, () => qualify(holder, accessor + propertyName(member.key, member.computed)));
    if (member.value.type === 'FunctionExpression') {
      const isMethod = kind !== 'init' || ('method' in member && member.method);
      labelOf(member.value).method = {
        position: (isMethod ? member.key : member.value).start,
        kind,
        owner,
        self: holder,
      };
    }
    visit(member.value, scope);
  }

  function visit(node: Node, outer: Scope): void {
    const scope = markers.before.size > 0 ? applyComments(node, outer) : outer;
    switch (node.type) {
      case 'Identifier': {
        const uses = importUses.get(node.name);
        if (uses) uses.kept = true;
        // Only a parameter has decorators.
        if (!node.decorators?.length) return;
        break;
      }
      case 'Literal':
      case 'ImportDeclaration':
        return;
      case 'FunctionDeclaration':
      case 'FunctionExpression':
      case 'ArrowFunctionExpression':
        visitFunction(node, scope);
        return;
      case 'ClassDeclaration':
      case 'ClassExpression':
        visitClass(node, scope);
        return;
      case 'ObjectExpression': {
        const holder = labels.get(node)?.name ?? scope.name;
        for (const property of node.properties) {
          if (property.type === 'Property') visitMember(property, holder, scope);
          else visit(property, scope);
        }
        return;
      }
      case 'MemberExpression':
        noteModuleTrait(node, traits, source.text);
        visit(node.object, scope);
        if (node.computed) visit(node.property, scope);
        return;
      case 'TSModuleDeclaration':
        if (node.body)
          visit(node.body, { ...scope, name: qualify(scope.name, source.text.slice(node.id.start, node.id.end)) });
        return;
      case 'WithStatement':
        if (scope.parent) scope.parent.touchesWith = true;
        forEachChild(node, visit, { ...scope, insideWith: true });
        return;
      case 'VariableDeclarator':
        giveName(node.init, () => assignedName(node.id, scope.name, scope.self));
        break;
      case 'AssignmentPattern':
        giveName(node.right, () => assignedName(node.left, scope.name, scope.self));
        break;
      case 'AssignmentExpression':
        if (isModuleExports(node.left)) nameExport(node.right, scope, true);
        else if (!isClassAlias(node) || !labels.get(node.right)?.name)
          giveName(node.right, () => assignedName(node.left, scope.name, scope.self));
        break;
      case 'TSExportAssignment':
        traits.usesCommonJs = true;
        nameExport(node.expression, scope, true);
        break;
      case 'ExportDefaultDeclaration':
        nameExport(node.declaration, scope, false);
        break;
      case 'CallExpression': {
        noteModuleTrait(node, traits, source.text);
        if (isHoistedMock(node)) {
          forEachChild(node, visit, { ...scope, ignored: true });
          return;
        }
        if (takesWorklets(node, source.text)) {
          for (const name of passedNames(node)) workletNames.add(name);
          visit(node.callee, scope);
          for (const argument of node.arguments) visit(argument, { ...scope, ignored: true });
          return;
        }
        const route = routeName(node);
        if (route) for (const argument of node.arguments) giveName(handlerIn(argument) ?? null, () => route);
        break;
      }
      case 'UnaryExpression':
      case 'ConditionalExpression':
      case 'TSExternalModuleReference':
        noteModuleTrait(node, traits, source.text);
        break;
    }
    forEachChild(node, visit, scope);
  }

  /** The members of `module.exports = {}` are named exports, so they are not qualified by `default`. */
  function nameExport(value: Node, scope: Scope, isCommonJs: boolean): void {
    const isBag = isCommonJs && unwrap(value).type === 'ObjectExpression';
    giveName(value, () => (isBag ? scope.name : qualify(scope.name, 'default')), true);
  }

  const directives = directivesOf(program.body);
  forEachChild(program, visit, {
    name: '',
    self: '',
    parent: undefined,
    ignored: hasForeignDirective(directives),
    insideWith: false,
    isStrict: directives.includes('use strict') || program.body.some(isModuleStatement),
  });
  for (const found of workletNames.size > 0 ? functions : [])
    found.ignored ||= found.name.split('.').some((part) => workletNames.has(part));
  const isUnused = (local: string): boolean => importUses.get(local)?.removed === true && !importUses.get(local)?.kept;
  removals.push(...importRemovals(program, isUnused, source));
  return { functions, removals, traits };
}

/** A public method, or the function in a public field. */
function publicMethodIn(member: ClassElement): Node | undefined {
  if (member.type !== 'PropertyDefinition' && (member.type !== 'MethodDefinition' || member.kind !== 'method'))
    return undefined;
  const isPublic = member.key.type !== 'PrivateIdentifier' && (member.accessibility ?? 'public') === 'public';
  const value = member.value && unwrap(member.value);
  return isPublic && value && isFunction(value) ? value : undefined;
}
