/** The edits inside a site: its returns and the points where it suspends. */

import { isQuoted, subjectOf } from '../analyse/quoting';
import { isAnonymous } from '../analyse/syntax';
import { Site, Step, StepKind } from '../plan';
import { SITE_ASYNC, SITE_GENERATOR } from '../tables.generated';
import { Node } from '../tree/node';
import { Field, Flag, Kind } from '../tree/vocabulary';
import { Code, codeOf, Joined, NOTHING, replace } from './code';
import * as probes from './probes.generated';
import { Template } from './template';
import { Goal } from './template-parser';
import { callArguments, localVariable, stringValue, userVariable } from './values';

/** An operand, which may be absent, made safe for the right of `=`. */
export function assignable(operand: Node): Code {
  if (!operand.exists) return probes.UNDEFINED.fill();
  return isAnonymous(operand) ? probes.UNNAMED.fill([codeOf(operand)]) : codeOf(operand);
}

export function editStep(step: Step, site: Site): void {
  const node = step.node;
  const operand = node.child(Field.Value);
  switch (step.kind) {
    case StepKind.Return:
      if (!site.has(SITE_ASYNC) || !site.has(SITE_GENERATOR)) {
        replace(node, probes.RETURN.fill([assignable(operand), probes.BREAK.fill()]).inPlaceOf(node));
        probes.BLOCK.wrap(node);
      } else if (operand.exists) hold(operand, probes.THEN_WAIT);
      break;
    case StepKind.Await:
      hold(operand, probes.THEN_WAIT);
      probes.THEN_RESUME.wrap(node);
      hideFromMessages(node);
      break;
    case StepKind.Wait:
      hold(operand, probes.THEN_WAIT);
      break;
    case StepKind.ResumeAfter:
      probes.RESUME_AFTER.wrap(node);
      if (node.parent.kind !== Kind.List) probes.BLOCK.wrap(node);
      break;
    case StepKind.Yield:
      editYield(node, operand, site.has(SITE_ASYNC));
      hideFromMessages(node);
      break;
    case StepKind.Resume:
      probes.RESUME_FIRST.wrap(node.child(Field.Items));
      break;
    case StepKind.KeepResult: {
      const list = node.child(Field.Items);
      replace(list, probes.KEEP_RESULT.fill([codeOf(list), localVariable(`s${step.slot}`)]));
      break;
    }
    case StepKind.ForAwait: {
      const iterable = node.child(Field.Right);
      hold(iterable, probes.ITERATE_ASYNC, callArguments([stringValue(subjectOf(iterable))]));
      break;
    }
    case StepKind.ResumingLoop:
      probes.RESUME_FIRST.wrap(node.child(Field.Body));
      probes.BLOCK.wrap(node.child(Field.Body));
      probes.RESUME_FINALLY.wrap(withLabels(node));
      break;
    case StepKind.ResourceBlock:
      probes.RESUME_FINALLY.wrap(node.child(Field.Items));
      break;
    case StepKind.Resources:
      editResources(step);
      break;
    case StepKind.LoopResource:
      editLoopResource(step);
      break;
    case StepKind.LoweredResource: {
      const resource = node.firstItem.next;
      const template = step.shared ? probes.SWC_LOWERED_SHARED_RESOURCE : probes.SWC_LOWERED_RESOURCE;
      replace(node, template.fill([assignable(resource), codeOf(node), codeOf(node.first), codeOf(node.firstItem)]));
      replace(resource, (step.shared ? probes.SWC_LOWERED_SHARED_STAND_IN : probes.SWC_LOWERED_STAND_IN).fill());
      break;
    }
    case StepKind.Leave:
      probes.LEAVE_FIRST.wrap(withLabels(node));
      break;
  }
}

function hideFromMessages(suspension: Node): void {
  if (!isQuoted(suspension)) return;
  probes.QUOTED.wrap(suspension);
  let outer = suspension;
  while (outer.parent.kind === Kind.Wrapper) outer = outer.parent;
  if (outer.parent.kind === Kind.New) probes.CONSTRUCTED.wrap(suspension);
}

function hold(operand: Node, template: Template, more: Code = NOTHING): void {
  replace(operand, template.fill([assignable(operand), more]));
}

function editYield(node: Node, operand: Node, isAsync: bool): void {
  if (node.has(Flag.Generator)) hold(operand, isAsync ? probes.ITERATE_ASYNC : probes.ITERATE);
  else if (!isAsync) replace(node, probes.YIELD.fill([assignable(operand)]));
  else if (operand.exists) hold(operand, probes.THEN_PAUSE);
  else replace(node, probes.PLAIN_YIELD.fill([probes.THEN_PAUSE.fill([assignable(operand)])]));
  if (isAsync) probes.THEN_RESUME.wrap(node);
}

function withLabels(statement: Node): Node {
  return statement.parent.kind === Kind.Labeled ? withLabels(statement.parent) : statement;
}

function standIn(declarator: Node, slot: i32, shared: bool): Code {
  return (shared ? probes.SHARED_STAND_IN : probes.STAND_IN).fill([
    localVariable(`d${slot}`),
    userVariable(declarator.child(Field.Id)),
    localVariable(`w${slot}`),
  ]);
}

function editResources(step: Step): void {
  const statements: Code[] = [];
  let slot = step.slot;
  for (let declarator = step.node.firstItem; declarator.exists; declarator = declarator.next) {
    statements.push(probes.SWC_RESOURCE.fill([codeOf(declarator)]));
    statements.push(standIn(declarator, slot++, step.shared));
  }
  replace(step.node, new Joined(statements));
}

function editLoopResource(step: Step): void {
  const head = step.node.child(Field.Left);
  const body = step.node.child(Field.Body);
  replace(head, probes.SWC_RESOURCE.forPlace(Goal.LoopHead).fill([codeOf(head.firstItem)]));
  replace(body, probes.RESUME_FINALLY.fill([new Joined([standIn(head.firstItem, step.slot, false), codeOf(body)])]));
}
