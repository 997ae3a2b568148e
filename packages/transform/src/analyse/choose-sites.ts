import {
  SITE_ASYNC,
  SITE_GENERATOR,
  SITE_MARKED,
  SITE_OPTIONS,
  SITE_RELAY,
  SITE_SETTLE,
} from '@kronicler/config/site-flags';
import type { FileRules } from '../file-rules.ts';
import type { Site, SiteOptions } from '../plan.ts';
import type { FoundFunction } from './find-functions.ts';
import type { MarkerOptions } from './markers/options.ts';
import { planBody } from './plan-site.ts';
import type { SourceFile } from './source-file.ts';
import { type AnyFunction, boundNames } from './syntax.ts';

/** Numbers the twins, and decides which functions get probes. */
export function chooseSites(
  functions: FoundFunction[],
  rules: FileRules,
  source: SourceFile,
  renamesInBlocks: boolean,
): Site[] {
  const sites: Site[] = [];
  const counts = new Map<string, number>();
  /** Captured functions, and all that lie inside them. */
  const covered = new Set<FoundFunction | undefined>();

  for (const found of functions) {
    // Every function counts, captured or not, so that changing the selection renames nothing.
    const count = (counts.get(found.name) ?? 0) + 1;
    counts.set(found.name, count);
    const name = count === 1 ? found.name : `${found.name}#${count}`;
    if (covered.has(found.parent)) covered.add(found);
    if (found.ignored) continue;

    const { node, options } = found;
    const captured =
      options !== undefined || (rules.included && (!found.anonymous || rules.anonymous) && rules.takes(name));
    if (!captured && !(node.async && !node.generator && covered.has(found))) continue;
    const body = planBody(found, source, renamesInBlocks);
    if (typeof body === 'string') {
      if (options) source.warn('uncapturable', found.position, `${name} is not captured: ${body}.`);
      continue;
    }
    const { awaits, ...edits } = body;
    if (!captured && !awaits) continue;

    let flags = (options ? SITE_MARKED : 0) | (node.async ? SITE_ASYNC : 0) | (node.generator ? SITE_GENERATOR : 0);
    if (!captured) flags |= SITE_RELAY;
    const canSettle = !node.async && !node.generator && found.role === 'function' && returnsValue(edits);
    const { name: _, settle, ...passed } = captured ? { ...rules.optionsFor(name), ...options } : ({} as MarkerOptions);
    if (canSettle && settle) flags |= SITE_SETTLE;
    const site: Site = { name, line: source.shownLineAt(found.position), flags, ...edits };
    if (Object.values(passed).some((value) => value !== false)) giveOptions(site, passed, node);
    covered.add(found);
    sites.push(site);
  }
  return sites;
}

/** A preset is defined at run time, so it may turn out to ask for arguments and errors. */
function giveOptions(site: Site, options: SiteOptions, node: AnyFunction): void {
  site.flags |= SITE_OPTIONS;
  site.options = options;
  if (options.args || options.preset) {
    options.parameters = node.params.flatMap(boundNames).filter((parameter) => parameter !== 'this');
  }
}

function returnsValue({ shape, steps }: Pick<Site, 'shape' | 'steps'>): boolean {
  return shape === 'concise' || steps.some((step) => step.kind === 'return' && step.operand);
}
