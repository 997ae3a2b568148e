import { FileRules } from '../config/file-rules';
import { extensionOf } from '../config/paths';
import { isInModulePackage } from '../config/project-files';
import { Link, Plan } from '../plan';
import { DECORATOR, PACKAGE } from '../tables.generated';
import { Node } from '../tree/node';
import { Kind } from '../tree/vocabulary';
import { chooseSites } from './choose-sites';
import { FunctionFinder } from './find-functions';
import { readCommentMarkers } from './markers/comments';
import { decoratorSpellings } from './markers/decorator-spellings';
import { DecoratorReader } from './markers/decorators';
import { MarkerKind, Markers } from './markers/markers';
import { scan } from './markers/scan';
import { chooseLink, isCommonJs, ModuleTraits } from './module-traits';
import { source } from './source-file';

/** Our decorator may be imported under another name. */
export function mayHoldMarker(): bool {
  return source.includes('@capture') || (source.includes(PACKAGE) && source.includes(DECORATOR));
}

/** Decides what to capture in one file, which is at the absolute `path`. */
export function planFile(program: Node, rules: FileRules, cwd: string, path: string): Plan {
  const plan = new Plan(rules.file);
  const markers = new Markers();
  scan.program = program;
  if (mayHoldMarker()) {
    scan.run();
    readCommentMarkers(markers);
    plan.removals = new DecoratorReader(decoratorSpellings(program)).read(program, markers);
    markers.sort();
  }
  const finder = new FunctionFinder(markers);
  finder.run(program);
  if (finder.traits.hasProbes || markers.ignoreFile || !rules.enabled) {
    source.dropWarnings();
    return plan;
  }

  warnOfUnattached(markers);
  plan.sites = chooseSites(finder.functions, rules);
  if (plan.sites.length === 0) return plan;
  plan.objectsWithSuper = finder.objectsWithSuper;
  plan.link = linkFor(program, finder.traits, cwd, path);
  plan.localPrefix = freePrefix();
  // Classic scripts share one top level, and CommonJS may turn out to be one.
  plan.filePrefix = plan.link === Link.Import ? plan.localPrefix : `${plan.localPrefix}${digest()}_`;
  return plan;
}

function warnOfUnattached(markers: Markers): void {
  for (let index = 0; index < markers.all.length; index++) {
    const marker = markers.all[index];
    if (marker.used || marker.kind === MarkerKind.Dynamic) continue;
    const tag = marker.kind === MarkerKind.Capture ? '@capture' : '@capture-ignore';
    source.warn(marker.position, `${tag} is attached to no function. Put it directly before one.`);
  }
}

function linkFor(program: Node, traits: ModuleTraits, cwd: string, path: string): Link {
  const link = chooseLink(program, path, traits);
  const isModule = link === Link.Import || (!isCommonJs(path, traits) && isInModulePackage(cwd, path));
  if (!isModule) return link;
  if (program.kind === Kind.Module) return Link.Import;
  // SWC will not take a module back for a script. A bundler supplies `require` to all but a .js or .mjs module.
  if (['js', 'mjs'].includes(extensionOf(path))) {
    source.warn(0, 'SWC reads this module as a script, which cannot import the runtime. Add `export {}` to it.');
  }
  return Link.Script;
}

function freePrefix(): string {
  let prefix = '__kr_';
  for (let number = 1; source.includes(prefix); number++) prefix = `__kr${number}_`;
  return prefix;
}

/** Forty bits of the 64-bit FNV-1a hash of the file's name and text. */
function digest(): string {
  const prime: u64 = 0x100000001b3;
  let hash: u64 = ((0xcbf29ce4 as u64) << 32) | 0x84222325;
  for (let index = 0; index < source.file.length; index++) hash = (hash ^ source.file.charCodeAt(index)) * prime;
  for (let at = source.start; at < source.end; at++) hash = (hash ^ source.byteAt(at)) * prime;
  return (hash >> 24).toString(16).padStart(10, '0');
}
