/** `kronicler/swc-config`: makes the entry for the SWC plugin in a config file that is JavaScript. */
import { type Options as CommonOptions, ConfigError, checkPluginOptions, loadSettings } from '@kronicler/config';

export interface Options extends CommonOptions {
  /** The version of SWC that runs the plugin, for a project in which the plugin cannot find that out. */
  swc?: '1.15' | '1.16';
}

const PLUGIN = 'kronicler/swc';

/**
 * The entry for `jsc.experimental.plugins`, or for `experimental.swcPlugins` in Next.js. The config file and the
 * environment are read here, so the plugin follows them in every host, and so does the host's cache.
 */
export default function kronicler(options?: Options): [string, Record<string, unknown>] {
  const { swc, ...common } = checkPluginOptions(options, PLUGIN, ['swc']) as Options;
  if (swc !== undefined && swc !== '1.15' && swc !== '1.16') {
    throw new ConfigError(`${PLUGIN}: "swc" must be "1.15" or "1.16", but is ${JSON.stringify(swc)}.`);
  }
  return [PLUGIN, { resolved: { ...loadSettings(common, { origin: PLUGIN }), swc } }];
}
