import { SITE_MARKED } from '@kronicler/config/site-flags';
import { MAX_NAME_LENGTH } from '../../shared-memory/layout.ts';
import { dropCall, registerSite } from '../sites.ts';
import { maskName } from './secrets.ts';

const manualSites = new Map<string, number>();

/** The site of a span or a stopwatch, which has a name and no place. With no room for it, the call is dropped. */
export function registerManualSite(name: string): number {
  const site = manualSites.get(name) ?? registerSite('', maskName(name.slice(0, MAX_NAME_LENGTH)), 0, SITE_MARKED);
  if (site !== 0 && name.length <= MAX_NAME_LENGTH) manualSites.set(name, site);
  return site || dropCall();
}
