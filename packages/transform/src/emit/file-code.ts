/** The code that a file gets once. It holds none of the user's, so a host with a tree of its own can just parse it. */
import type { Plan } from '../plan.ts';
import { fill, quote } from './fill.ts';
import * as probes from './probes.ts';

export const RUNTIME_MODULE = 'kronicler/runtime';
/** The global that holds the runtime's `v1` under `kronicler/register`. */
export const RUNTIME_GLOBAL = '__kronicler_v1';

/** The function that a site's entry probe calls. */
export function siteBinding(plan: Plan, index: number): string {
  return `${plan.filePrefix}${index}`;
}

const HEADERS = {
  import: probes.IMPORT_RUNTIME,
  require: probes.REQUIRE_RUNTIME,
  script: probes.TRY_RUNTIME,
  global: '',
};

/** Goes first, after the directives. */
export function headerCode(plan: Plan, runtime: string = RUNTIME_MODULE): string {
  return fill(plan, HEADERS[plan.link], quote(runtime));
}

/** Goes last. All of it is hoisted. */
export function footerCode(plan: Plan): string {
  const v1 = plan.link === 'global' ? RUNTIME_GLOBAL : `${plan.filePrefix}v1`;
  const guard = plan.link === 'import' ? '' : fill(plan, probes.WITHOUT_RUNTIME, v1);
  const sites = plan.sites.map(({ name, line, flags, options }, index) => {
    const described = `${quote(name)},${line},${flags}${options ? `,${quote(options)}` : ''}`;
    const template = options?.parameters ? probes.SITE_WITH_ARGUMENTS : probes.SITE;
    return fill(plan, template, siteBinding(plan, index), described);
  });
  return fill(plan, probes.REGISTRATION, guard, quote(plan.file), v1) + sites.join('');
}
