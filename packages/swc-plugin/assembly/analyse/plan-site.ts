/** How to edit one function. */

import { Site, SiteShape } from '../plan';
import { RUNES } from '../tables.generated';
import { NONE, Node } from '../tree/node';
import { Field, Flag, Kind } from '../tree/vocabulary';
import { FoundFunction } from './find-functions';
import { blockScopedNames, findHoists, mentionsAny, redeclaresParameter, shadowsDefault } from './hoists';
import { Role } from './label';
import { modifiersBefore } from './lowering';
import { pathOf } from './names';
import { source } from './source-file';
import { Survey } from './survey-body';
import { addBoundNames, afterDirectives, skipWrappers } from './syntax';

export class BodyPlan {
  site: Site = new Site();
  awaits: bool = false;
  /** Why the function must be left alone, if it must. */
  obstacle: string = '';

  blockedBy(obstacle: string): BodyPlan {
    this.obstacle = obstacle;
    return this;
  }
}

export function planBody(found: FoundFunction): BodyPlan {
  const plan = new BodyPlan();
  if (found.touchesWith) return plan.blockedBy('a "with" statement could intercept its probes');
  const fn = found.node;
  const site = plan.site;
  const survey = new Survey(fn.has(Flag.Async));
  site.body = fn.child(Field.Body);
  site.steps = survey.steps;
  if (site.body.kind === Kind.ConciseBody) {
    site.shape = SiteShape.Concise;
    survey.visit(site.body);
    plan.awaits = survey.awaits;
    return plan;
  }

  const first = site.body.firstItem;
  const parameters = addBoundNames(fn.child(Field.Parameters), []);
  if (redeclaresParameter(first, parameters)) return plan.blockedBy('it declares a parameter again');
  if (shadowsDefault(first, fn.child(Field.Parameters), parameters)) {
    return plan.blockedBy('a default value uses a name that it declares again');
  }
  site.content = found.role === Role.Constructor ? constructorContent(fn, first) : afterDirectives(first);
  if (found.role === Role.Constructor && isNeededEarlier(first, site.content)) {
    return plan.blockedBy('the code up to its super() call uses a name that is declared after it');
  }

  let hasResources = false;
  let outermostReturns = 0;
  survey.noteResources(site.content);
  for (let statement = site.content; statement.exists; statement = statement.next) {
    if (needsBodyLevel(statement))
      return plan.blockedBy('Svelte needs one of its statements at the top level of the body');
    if (statement.kind === Kind.Using) hasResources = true;
    if (statement.kind === Kind.Return) outermostReturns++;
    survey.visit(statement);
  }
  const isAsyncGenerator = fn.has(Flag.Async) && fn.has(Flag.Generator);
  site.shape = (survey.returns > 0 || hasResources) && !isAsyncGenerator ? SiteShape.Labelled : SiteShape.Direct;
  site.returnsFromBlock = (fn.has(Flag.Async) || fn.has(Flag.Generator)) && survey.returns > outermostReturns;
  // At ES5, SWC would rename a function in a block that has the name of this one.
  site.hoists = findHoists(site.content, addBoundNames(fn.child(Field.Id), parameters), survey);
  plan.awaits = survey.awaits;
  return plan;
}

/**
 * Fields that SWC has moved to the top of a constructor are no part of it. With parameter properties, the other
 * compilers cannot put `super()` inside `try`, and every compiler must give the same tree of calls.
 */
function constructorContent(fn: Node, first: Node): Node {
  if (hasParameterProperty(fn)) {
    for (let statement = first; statement.exists; statement = statement.next) {
      if (isSuperCall(statement)) return statement.next;
    }
  }
  const body = fn.child(Field.Body);
  let content = afterDirectives(first);
  while (content.kind === Kind.ExpressionStatement && (content.start < body.start || content.start >= body.end)) {
    content = content.next;
  }
  return content;
}

function hasParameterProperty(fn: Node): bool {
  for (let parameter = fn.child(Field.Parameters).first; parameter.exists; parameter = parameter.next) {
    if (modifiersBefore(parameter.child(Field.Value).start, parameter.start).length > 0) return true;
  }
  return false;
}

/** Lowered, the statement is `super(), this.a = a`. */
function isSuperCall(statement: Node): bool {
  let call = statement.kind === Kind.ExpressionStatement ? skipWrappers(statement.first) : NONE;
  if (call.kind === Kind.Sequence && !call.isOriginal) call = call.firstItem;
  return call.kind === Kind.Call && call.first.kind === Kind.Super;
}

/** Whether `try` around the content would hide one of its declarations from the statements before it. */
function isNeededEarlier(first: Node, content: Node): bool {
  const names = blockScopedNames(content, true);
  for (let statement = first; statement !== content; statement = statement.next) {
    if (mentionsAny(statement, names)) return true;
  }
  return false;
}

/** Svelte's `this.x = $state()` and `$inspect.trace()` are compile errors inside `try`. */
function needsBodyLevel(statement: Node): bool {
  if (statement.kind !== Kind.ExpressionStatement) return false;
  const expression = statement.first;
  const call = skipWrappers(expression.kind === Kind.Assignment ? expression.child(Field.Right) : expression);
  if (call.kind !== Kind.Call || !source.startsWith('$', call.start)) return false;
  const path = pathOf(call.child(Field.Callee));
  return path !== null && RUNES.includes(path.join('.'));
}
