/** The code of one site. */
import { SITE_ASYNC, SITE_FRAMED, SITE_GENERATOR, Site, SiteShape } from '../plan';
import { Field } from '../tree/vocabulary';
import { Code, Items, Joined, Original, replace } from './code';
import { naming } from './naming';
import * as probes from './probes';
import { editStep, valueOf } from './step-code';
import { userVariable } from './template';

/** `binding` is what the entry probe calls. */
export function editSite(site: Site, binding: Code): void {
  naming.startSite();
  // An edit wraps what the earlier ones left, so the inner come first.
  for (let index = site.steps.length - 1; index >= 0; index--) editStep(site.steps[index], site);

  if (site.shape === SiteShape.Concise) {
    const content = probes.CONCISE_CONTENT.fill([valueOf(site.body.child(Field.Value))]);
    replace(site.body, probes.ARROW_BODY.fill([probed(content, site, binding)]));
    return;
  }
  const list = site.body.child(Field.Items);
  let content: Code = new Joined([hoistedCode(site), new Items(site.content)]);
  if (site.shape === SiteShape.Labelled) content = probes.LABELLED_CONTENT.fill([content]);
  replace(list, new Joined([new Items(list.first, site.content), probed(content, site, binding)]));
}

function probed(content: Code, site: Site, binding: Code): Code {
  let enter = probes.ENTER_PLAIN;
  let guard = probes.GUARD_PLAIN;
  if (site.flags & SITE_FRAMED) {
    enter = probes.ENTER_FRAMED;
    guard = site.has(SITE_ASYNC) && site.has(SITE_GENERATOR) ? probes.GUARD_ASYNC_GENERATOR : probes.GUARD_FRAMED;
  } else if (site.shape !== SiteShape.Direct) {
    enter = probes.ENTER_PLAIN_WITH_RESULT;
    guard = probes.GUARD_PLAIN_WITH_RESULT;
  }
  return new Joined([enter.fill([binding]), guard.fill([content])]);
}

/** Takes the declarations that would clash inside `try` from where they are, and gives them as variables. */
function hoistedCode(site: Site): Code {
  const variables: Code[] = [];
  for (let index = 0; index < site.hoists.length; index++) {
    const declaration = site.hoists[index];
    const name = userVariable(declaration.child(Field.Id));
    variables.push(probes.HOISTED.fill([name, new Original(declaration, declaration.data)]));
    replace(declaration, probes.EMPTY.fill());
  }
  return new Joined(variables);
}
