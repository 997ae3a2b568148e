/** The transform step of a bundler plugin. */
import type { Settings } from '@kronicler/config';
import type { PlanOptions, SourceMap } from '@kronicler/transform';
import { COMPONENT_FILE, createRewriter, SCRIPT_FILE } from '../core/rewriter.ts';

/** Queries with which a bundler asks for a file as data or as a classic worker, or for one block of a component. */
const OTHER_USE = /[?&](?:raw|url|inline|worker|sharedworker|type=classic|vue|svelte)(?:[&=]|$)/;

export interface TransformRequest {
  wantsMap: boolean;
  warn(message: string): void;
  originalLine?: PlanOptions['originalLine'];
  renamesInBlocks?: boolean;
  fastRefresh?: boolean;
}

export interface BundlerTransform {
  accepts(id: string): boolean;
  transform(code: string, id: string, request: TransformRequest): { code: string; map: SourceMap | null } | undefined;
  /** Reports the files that could not be parsed. Call it once the bundler has accepted them, or it says so itself. */
  reportUnparsed(warn: (message: string) => void): void;
}

export interface BundlerTraits {
  /** Whether the bundler takes a file with no `import`, `export` or `require` for an ES module. */
  isModule(path: string): boolean;
  components: boolean;
}

export function createBundlerTransform(settings: Settings, traits: BundlerTraits): BundlerTransform {
  const rewriter = createRewriter(settings);
  const unparsed = new Map<string, string>();
  const pathOf = (id: string): string => id.split('?', 1)[0];

  function accepts(id: string): boolean {
    const path = pathOf(id);
    const isSource = SCRIPT_FILE.test(path) || (traits.components && COMPONENT_FILE.test(path));
    return isSource && !id.includes('\0') && !OTHER_USE.test(id) && rewriter.rulesFor(path) !== undefined;
  }

  return {
    accepts,
    transform(code, id, { wantsMap, warn, ...options }) {
      if (!accepts(id)) return undefined;
      const path = pathOf(id);
      const isModule = (): boolean => traits.isModule(path);
      const { output, warnings } = rewriter.rewrite(code, path, { ...options, isModule });
      unparsed.delete(path);
      for (const warning of warnings) {
        if (warning.code === 'unparsed') unparsed.set(path, warning.message);
        else warn(warning.message);
      }
      return output && { code: output.code, map: wantsMap ? output.map(path) : null };
    },
    reportUnparsed(warn) {
      for (const message of unparsed.values()) warn(message);
      unparsed.clear();
    },
  };
}
