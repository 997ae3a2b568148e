/** The entry probe of a site that has options. */
import { SITE_ASYNC, SITE_GENERATOR, SITE_SETTLE } from '@kronicler/config/site-flags';
import type { Enter } from '../../contract.ts';
import { presetState } from '../../manual/options.ts';
import type { SiteOptions } from '../../site-options.ts';
import { takeFrame } from '../probes/frame.ts';
import { enterFrame, isDue } from '../probes/frame-entries.ts';
import { DetailedFrame } from './detailed-frame.ts';
import { hooks } from './hooks.ts';

const callsSeen = new Map<number, number>();

/** The options in force for the site's next call, or `undefined` if that call is not to be captured. */
export function optionsForCall(site: number, own: SiteOptions): SiteOptions | undefined {
  let options = own;
  if (own.preset !== undefined) {
    const preset = presetState(own.preset);
    if (!preset.enabled) return undefined;
    options = { ...preset.options, ...Object.fromEntries(Object.entries(own).filter(([, value]) => value != null)) };
  }
  const seen = callsSeen.get(site) ?? 0;
  if (seen >= (options.warmup ?? 0)) return options;
  callsSeen.set(site, seen + 1);
  return undefined;
}

export function detailedEntry(site: number, siteFlags: number, governed: boolean, own: SiteOptions): Enter {
  const canSettle = (siteFlags & (SITE_ASYNC | SITE_GENERATOR)) === 0;
  return (...args) => {
    const options = optionsForCall(site, own);
    if (!options) return 0;
    const flags = canSettle && options.settle ? siteFlags | SITE_SETTLE : siteFlags;
    // A hook that is captured itself can change the site's turn, so it is settled before any runs.
    const timed = !governed || isDue(site);
    const frame = timed && !hooks.running ? new DetailedFrame(options, args) : takeFrame();
    return enterFrame(frame, site, flags, governed, timed);
  };
}
