/** `kronicler/runtime` in a page that has somewhere to send its calls. The Vite plugin puts it in place. */
import { SITE_FRAMED, SITE_MARKED, SITE_RELAY } from '@kronicler/config/site-flags';
import type { ContractV1 } from '../contract.ts';
import { Call, enterPlain, exitPlain, height } from './call.ts';
import { listen } from './outbox.ts';
import { findSite } from './sites.ts';

const contract: ContractV1 = {
  site(file, name, line, flags) {
    if (!listen) return () => 0;
    // A relay stands on the stack for its caller, so it has nothing to do without one.
    if (flags & SITE_RELAY) return () => height && new Call(undefined, flags);
    const site = findSite(file, name);
    site.line = line;
    site.marked = flags & SITE_MARKED;
    return flags & SITE_FRAMED ? () => new Call(site, flags) : () => enterPlain(site, flags);
  },
  exit: exitPlain,
};

export const v1 = (): ContractV1 => contract;
