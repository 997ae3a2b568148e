/** Applies a plan: the code that a file gets once, its sites, and the removal of our decorators. */

import { afterDirectives } from '../analyse/syntax';
import { Link, Plan, Site } from '../plan';
import { RUNTIME_MODULE } from '../tables.generated';
import { Node } from '../tree/node';
import { Field, Kind } from '../tree/vocabulary';
import { Code, codeOf, Items, Joined, NOTHING, replace } from './code';
import { naming } from './naming';
import * as probes from './probes.generated';
import { editSite } from './site-code';
import { Template } from './template';
import { Goal } from './template-parser';
import { callArguments, fileVariable, literalValue, moduleName, numberValue, stringValue } from './values';

const SITE = atTopLevel(probes.SITE);
const SITE_WITH_ARGUMENTS = atTopLevel(probes.SITE_WITH_ARGUMENTS);

export function applyPlan(plan: Plan, program: Node, unresolvedMark: u32): void {
  naming.startFile(plan.localPrefix, plan.filePrefix, unresolvedMark, program.kind === Kind.Module);
  for (let index = 0; index < plan.removals.length; index++) remove(plan.removals[index]);
  if (plan.sites.length === 0) return;

  const header = headerCode(plan.link);
  const registration = registrationCode(plan);
  const footer: Code[] = [registration];
  for (let index = 0; index < plan.sites.length; index++) {
    const site = plan.sites[index];
    const binding = fileVariable(index.toString());
    editSite(site, binding);
    footer.push(firstUseCode(site, binding));
  }
  for (let index = 0; index < plan.objectsWithSuper.length; index++) addBlockAfter(plan.objectsWithSuper[index]);

  const list = program.child(Field.Items);
  const first = afterDirectives(list.first);
  replace(list, new Joined([new Items(list.first, first), header, new Items(first), new Joined(footer)]));
}

/** At ES5, SWC declares the variable for an object's `super` in the next block, which must not be a function of ours. */
function addBlockAfter(object: Node): void {
  for (let node = object; node.exists && node.kind !== Kind.ConciseBody; node = node.parent) {
    const holder = node.parent.parent.kind;
    if (node.parent.kind !== Kind.List || (holder !== Kind.Block && holder !== Kind.Module && holder !== Kind.Script))
      continue;
    const block = holder === Kind.Block ? probes.BLOCK : atTopLevel(probes.BLOCK);
    replace(node, new Joined([codeOf(node), block.fill([NOTHING])]));
    return;
  }
}

function atTopLevel(template: Template): Template {
  return template.forPlace(Goal.TopLevel);
}

function headerCode(link: Link): Code {
  const ofScript = link === Link.Require ? probes.REQUIRE_RUNTIME : probes.TRY_RUNTIME;
  if (link !== Link.Import) return atTopLevel(ofScript).fill([stringValue(RUNTIME_MODULE)]);
  return atTopLevel(probes.IMPORT_RUNTIME).fill([moduleName(RUNTIME_MODULE)]);
}

function registrationCode(plan: Plan): Code {
  const v1 = fileVariable('v1');
  const guard: Code = plan.link === Link.Import ? NOTHING : probes.WITHOUT_RUNTIME.fill([v1]);
  return atTopLevel(probes.REGISTRATION).fill([guard, stringValue(plan.file), v1]);
}

function firstUseCode(site: Site, binding: Code): Code {
  const described = [stringValue(site.name), numberValue(site.line), numberValue(site.flags)];
  const options = site.options;
  if (options) described.push(literalValue(options));
  return (site.parameters ? SITE_WITH_ARGUMENTS : SITE).fill([binding, callArguments(described)]);
}

function remove(node: Node): void {
  if (node.kind === Kind.Import) replace(node, atTopLevel(probes.SWC_EMPTY_EXPORT).fill());
  else if (node.kind === Kind.Decorator || node.kind === Kind.ImportSpecifier) replace(node, NOTHING);
  else replace(node, probes.SWC_IDLE_DECORATOR.fill());
}
