/** Whether the store's folder can be written, and whether anything has been. */
import { existsSync, mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Finding } from './finding.ts';
import type { Project } from './project.ts';

const REASONS: Record<string, string> = {
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EROFS: 'its file system is read-only',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
};

export function checkStore(dir: string, project: Project): Finding[] {
  const reason = whyUnwritable(dir);
  if (reason) {
    const message = `The store ${dir} cannot be written: ${reason}. Set KRONICLER_DIR to a folder that can.`;
    return [{ level: 'problem', code: 'store-unwritable', message }];
  }
  if (holdsData(dir))
    return [{ level: 'ok', code: 'store', message: `The store ${dir} can be written, and holds data.` }];
  const other = project.stores.find(holdsData);
  if (other) {
    const message = `The store ${dir} is empty, but a program that ran in another folder wrote one there:`;
    return [{ level: 'note', code: 'store-elsewhere', message, lines: [`kr stats --dir ${JSON.stringify(other)}`] }];
  }
  const message = `The store ${dir} can be written, and is empty. It fills once a captured function has been called.`;
  return [{ level: 'ok', code: 'store', message }];
}

/** By writing, since permissions do not tell of quotas, full disks or sandboxes. */
function whyUnwritable(dir: string): string | undefined {
  let nearest = dir;
  while (!existsSync(nearest) && dirname(nearest) !== nearest) nearest = dirname(nearest);
  let trial: string | undefined;
  try {
    if (!statSync(nearest).isDirectory()) return `${nearest} is a file`;
    trial = mkdtempSync(join(nearest, '.kr-doctor-'));
    writeFileSync(join(trial, 'trial'), 'trial');
    return undefined;
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    return REASONS[code] ?? message;
  } finally {
    if (trial) rmSync(trial, { recursive: true, force: true });
  }
}

function holdsData(dir: string): boolean {
  try {
    return readdirSync(dir).some((name) => !name.startsWith('.'));
  } catch {
    return false;
  }
}
