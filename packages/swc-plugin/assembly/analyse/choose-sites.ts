import { FileRules } from '../config/file-rules';
import { scalar, Type, Value } from '../config/value';
import { Site, SiteShape, Step, StepKind } from '../plan';
import { SITE_ASYNC, SITE_GENERATOR, SITE_MARKED, SITE_OPTIONS, SITE_RELAY, SITE_SETTLE } from '../tables.generated';
import { Node } from '../tree/node';
import { Field, Flag } from '../tree/vocabulary';
import { FoundFunction } from './find-functions';
import { Role } from './label';
import { isClosureParameter } from './lifted-functions';
import { planBody } from './plan-site';
import { source } from './source-file';
import { addBoundNames } from './syntax';

/** Numbers the twins, and decides which functions get probes. */
export function chooseSites(functions: FoundFunction[], rules: FileRules): Site[] {
  const sites: Site[] = [];
  const counts = new Map<string, i32>();
  for (let index = 0; index < functions.length; index++) {
    const found = functions[index];
    // Every function counts, captured or not, so that changing the selection renames nothing.
    const count = counts.has(found.name) ? counts.get(found.name) + 1 : 1;
    counts.set(found.name, count);
    const parent = found.parent;
    found.covered = parent !== null && parent.covered;
    if (found.ignored) continue;
    const site = planSite(found, count === 1 ? found.name : `${found.name}#${count}`, rules);
    if (!site) continue;
    found.covered = true;
    sites.push(site);
  }
  return sites;
}

function planSite(found: FoundFunction, name: string, rules: FileRules): Site | null {
  const isAsync = found.node.has(Flag.Async);
  const isGenerator = found.node.has(Flag.Generator);
  const isMarked = found.options !== null;
  const captured = isMarked || (rules.included && (!found.anonymous || rules.settings.anonymous) && rules.takes(name));
  if (!captured && !(isAsync && !isGenerator && found.covered)) return null;
  const body = planBody(found);
  if (body.obstacle !== '') {
    if (isMarked) source.warn(found.position, `${name} is not captured: ${body.obstacle}.`);
    return null;
  }
  if (!captured && !body.awaits) return null;

  const site = body.site;
  site.name = name;
  site.line = source.lineAt(found.position);
  site.flags = (isMarked ? SITE_MARKED : 0) | (isAsync ? SITE_ASYNC : 0) | (isGenerator ? SITE_GENERATOR : 0);
  if (!captured) {
    site.flags |= SITE_RELAY;
    return site;
  }
  const options = rules.optionsFor(name);
  const marked = found.options;
  if (marked) options.putAll(marked);
  const canSettle = !isAsync && !isGenerator && found.role !== Role.Constructor && found.role !== Role.Setter;
  const settles = options.member('settle') ? options.isOn('settle') : rules.settles(name);
  if (settles && canSettle && returnsValue(site)) site.flags |= SITE_SETTLE;
  if (options.items.length > 0) giveOptions(site, options.without(['name', 'settle']), found.node);
  return site;
}

/** A preset is defined at run time, so it may turn out to ask for arguments and errors. */
function giveOptions(site: Site, options: Value, fn: Node): void {
  if (options.items.every((option: Value) => option.isFalse)) return;
  site.flags |= SITE_OPTIONS;
  site.options = options;
  site.keepsError = options.isOn('errors') || options.isOn('preset');
  if (!options.isOn('args') && !options.isOn('preset')) return;
  const parameters = addBoundNames(fn.child(Field.Parameters), []).filter(
    (name: Node) => !name.spells('this') && !isClosureParameter(name),
  );
  const names = new Value(Type.List);
  names.key = 'parameters';
  names.items = parameters.map<Value>((name: Node) => scalar(Type.Text, name.text));
  options.put(names);
  site.parameters = parameters;
}

function returnsValue(site: Site): bool {
  const hasOperand = site.steps.some((step: Step) => step.kind === StepKind.Return && step.node.first.exists);
  return site.shape === SiteShape.Concise || hasOperand;
}
