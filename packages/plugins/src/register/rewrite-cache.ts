/**
 * Keeps the rewritten text of large files between runs. An entry is code that will run, so it lies in the project's own
 * `node_modules`, which only those who can change its dependencies can write, and is used only if all that it was made
 * from is the same and it is whole. Any failure just means that the file is rewritten.
 */
import { createHash, randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { join } from 'node:path';
import type { Settings } from '@kronicler/config';
import { type FileRules, sourceMapOf, type Warning } from '@kronicler/transform';
import { fingerprint } from '../core/fingerprint.ts';
import { distFile } from '../core/own-package.ts';
import type { Outcome } from '../core/rewriter.ts';

/** Taken now, since other loaders and the program may patch them. */
const { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } = fs;

/** A smaller file is rewritten in a few milliseconds. */
const MIN_CHARS = 100_000;
const MAX_AGE_MS = 30 * 86_400_000;
const ENTRY_NAME = /^[0-9a-f]{64}\.(code|map)(\.[0-9a-f-]{36})?$/;
/** An entry is this many hexadecimal digits, which seal its key and its content, and then the content. */
const SEAL_CHARS = 64;

const sha256 = (...parts: string[]): string =>
  parts.reduce((hash, part) => hash.update(part), createHash('sha256')).digest('hex');

/** `rewrite` is called only when the cache cannot answer, which may be later. */
export function cachedRewrite(settings: Settings, rules: FileRules, text: string, rewrite: () => Outcome): Outcome {
  const modules = join(settings.root, 'node_modules');
  const build = text.length >= MIN_CHARS ? attempt(() => readdirSync(distFile('chunks')).join()) : undefined;
  if (!build) return rewrite();
  // The names of the chunks hold hashes of their code, so they tell builds of one version apart.
  const key = sha256(JSON.stringify([build, fingerprint(settings), rules]), text);
  // One entry for each file, so that edits leave nothing behind.
  const entry = join(modules, '.cache/kronicler/rewrites', sha256(rules.file));
  let fresh: Outcome | undefined;
  const outcome = (): Outcome => {
    fresh ??= rewrite();
    return fresh;
  };

  const kept = read(`${entry}.code`, key);
  const lineEnd = kept?.indexOf('\n') ?? 0;
  const code = kept ? kept.slice(lineEnd + 1) : outcome().output?.code;
  if (code === undefined) return outcome();
  const warnings: Warning[] = kept ? JSON.parse(kept.slice(0, lineEnd)) : outcome().warnings;
  if (!kept) write(modules, `${entry}.code`, key, `${JSON.stringify(warnings)}\n${code}`);

  function mappings(): string {
    const keptMappings = read(`${entry}.map`, key);
    const made = keptMappings ?? outcome().output?.map('').mappings ?? '';
    if (keptMappings === undefined) write(modules, `${entry}.map`, key, made);
    return made;
  }

  return {
    output: { code, map: (source) => sourceMapOf(source, text, mappings()) },
    warnings,
    get sites() {
      return outcome().sites;
    },
  };
}

function attempt<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

/** As text, since a buffer of megabytes would stay until the next full collection. */
function read(file: string, key: string): string | undefined {
  const entry = attempt(() => readFileSync(file, 'utf8')) ?? '';
  const content = entry.slice(SEAL_CHARS);
  return entry.startsWith(sha256(key, content)) ? content : undefined;
}

function write(modules: string, file: string, key: string, content: string): void {
  const [folder, staging] = [join(file, '..'), `${file}.${randomUUID()}`];
  attempt(() => {
    // A folder that root left there would stop its owner's next install.
    if (statSync(modules).uid !== (process.getuid?.() ?? 0)) return;
    mkdirSync(folder, { recursive: true });
    try {
      writeFileSync(staging, sha256(key, content) + content, { flag: 'wx' });
      renameSync(staging, file);
    } finally {
      rmSync(staging, { force: true });
    }
    for (const name of readdirSync(folder).filter((each) => ENTRY_NAME.test(each))) {
      if (Date.now() - statSync(join(folder, name)).mtimeMs > MAX_AGE_MS) rmSync(join(folder, name));
    }
  });
}
