/** The code of one site. */

import { Site, SiteShape } from '../plan';
import { SITE_ASYNC, SITE_FRAMED, SITE_GENERATOR } from '../tables.generated';
import { Node } from '../tree/node';
import { Field } from '../tree/vocabulary';
import { Code, Items, Joined, NOTHING, Original, replace } from './code';
import { naming } from './naming';
import * as probes from './probes.generated';
import { assignable, editStep } from './step-code';
import { Template } from './template';
import { Goal } from './template-parser';
import { callArguments, userReference, userVariable } from './values';

const ARROW_BODY = probes.BLOCK.forPlace(Goal.ArrowBody);

/** `binding` is what the entry probe calls. */
export function editSite(site: Site, binding: Code): void {
  naming.startSite();
  // An edit wraps what the earlier ones left, so the inner come first.
  for (let index = site.steps.length - 1; index >= 0; index--) editStep(site.steps[index], site);

  if (site.shape === SiteShape.Concise) {
    const content = probes.CONCISE_CONTENT.fill([assignable(site.body.child(Field.Value))]);
    replace(site.body, ARROW_BODY.fill([probed(content, site, binding)]));
    return;
  }
  const list = site.body.child(Field.Items);
  let content: Code = new Joined([hoistedCode(site), new Items(site.content)]);
  const labelled = site.returnsFromBlock ? probes.LABELLED_TRY : probes.LABELLED_CONTENT;
  if (site.shape === SiteShape.Labelled) content = labelled.fill([content]);
  replace(list, new Joined([new Items(list.first, site.content), probed(content, site, binding)]));
}

function probed(content: Code, site: Site, binding: Code): Code {
  const parameters = site.parameters;
  const values = parameters ? callArguments(parameters.map<Code>((name: Node) => userReference(name))) : NOTHING;
  if (site.has(SITE_FRAMED)) return new Joined([probes.ENTER_FRAMED.fill([binding, values]), framed(content, site)]);
  const hasResult = site.shape !== SiteShape.Direct;
  const enter = hasResult ? probes.ENTER_PLAIN_WITH_RESULT : probes.ENTER_PLAIN;
  const guard = hasResult ? probes.GUARD_PLAIN_WITH_RESULT : probes.GUARD_PLAIN;
  return new Joined([
    enter.fill([binding, values]),
    guard.fill([hasResult ? finished(content, probes.FINISH_PLAIN) : content]),
  ]);
}

function framed(content: Code, site: Site): Code {
  const isAsyncGenerator = site.has(SITE_ASYNC) && site.has(SITE_GENERATOR);
  const usual = isAsyncGenerator ? probes.GUARD_ASYNC_GENERATOR : probes.GUARD_FRAMED;
  const guard = site.keepsError ? probes.GUARD_KEEPING_ERROR : usual;
  return guard.fill([isAsyncGenerator ? content : finished(content, probes.FINISH_FRAMED)]);
}

function finished(content: Code, finish: Template): Code {
  return new Joined([content, finish.fill([probes.RESULT.fill()])]);
}

/** Takes the declarations that would clash inside `try` from where they are, and gives them as variables. */
function hoistedCode(site: Site): Code {
  const variables: Code[] = [];
  for (let index = 0; index < site.hoists.length; index++) {
    const declaration = site.hoists[index];
    const name = userVariable(declaration.child(Field.Id));
    variables.push(probes.SWC_HOISTED.fill([name, new Original(declaration, declaration.data)]));
    replace(declaration, probes.SWC_EMPTY.fill());
  }
  return new Joined(variables);
}
