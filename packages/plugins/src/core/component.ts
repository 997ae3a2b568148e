/** The script blocks of Vue and Svelte components. */
import type { Language, RewriteOptions } from '@kronicler/transform';

export interface ComponentScripts {
  /** The component with all but its scripts blanked, so that positions and lines are the file's own. */
  text: string;
  language: Language;
  /** In the block that runs once a module. The other runs once an instance, and Vue moves code out of it. */
  fileCodeAt: RewriteOptions['fileCodeAt'];
}

const SKIPPED = /<!--[\s\S]*?-->|<svelte:head\b[\s\S]*?<\/svelte:head>/;
const SCRIPT =
  /(?<=(?:^|<\/(?:script|template|style)>|-->)\s?[ \t]{0,80})(<script(?:\s(?:"[^"]*"|'[^']*'|[^'">])*)?>)([\s\S]*?)<\/script\s*>/;
const BLOCK = new RegExp(`${SKIPPED.source}|${SCRIPT.source}`, 'gm');
const ATTRIBUTE = /\s([\w:-]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]*)))?/g;

export function componentScripts(source: string, path: string): ComponentScripts | undefined {
  const isVue = path.endsWith('.vue');
  const starts: { module?: number; instance?: number } = {};
  let lang: string | undefined;
  let text = '';
  for (const { 1: tag, 2: code, index } of source.matchAll(BLOCK)) {
    if (!tag) continue;
    const attributes = new Map([...tag.matchAll(ATTRIBUTE)].map(([, key, a, b, c]) => [key, a ?? b ?? c ?? '']));
    const isModule = isVue
      ? !attributes.has('setup')
      : attributes.has('module') || attributes.get('context') === 'module';
    const role = isModule ? 'module' : 'instance';
    if (attributes.has('src') || /json/.test(attributes.get('type') ?? '') || role in starts) continue;
    lang ??= attributes.get('lang');
    starts[role] = index + tag.length;
    text += `${blank(source.slice(text.length, index + tag.length - 1))};${code}`;
  }
  if (text === '' || !/^([jt]sx?|typescript)$/.test(lang ?? 'js')) return undefined;

  const open = `<script${isVue ? '' : ' module'}${lang ? ` lang="${lang}"` : ''}>`;
  return {
    text,
    language: lang === 'tsx' ? 'tsx' : lang?.startsWith('t') ? 'ts' : 'jsx',
    fileCodeAt:
      starts.module === undefined
        ? { position: source.length, open, close: '</script>' }
        : { position: starts.module, open: '', close: '' },
  };
}

function blank(text: string): string {
  return text.replace(/[^\r\n]/g, ' ');
}
