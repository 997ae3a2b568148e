import { readFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import type { Run } from '@kronicler/store/rows';
import { processStartNs, runId } from '../run-id.ts';

export interface RunOrigin {
  service: string | undefined;
  release: string | undefined;
  threadId: number;
  entryFile: string | undefined;
  cwd: string;
}

/** The name and version in the nearest package.json that has a name. */
function nearestPackage(from: string): { name: string; version: string } | undefined {
  for (let dir = from; ; dir = dirname(dir)) {
    try {
      const { name, version } = JSON.parse(readFileSync(join(dir, 'package.json'), 'utf8').trimStart());
      if (typeof name === 'string') return { name, version: typeof version === 'string' ? version : '' };
    } catch {
      // Absent or unreadable: look further up.
    }
    if (dir === dirname(dir)) return undefined;
  }
}

export function describeRun({ service, release, threadId, entryFile, cwd }: RunOrigin): Run {
  // A program under node_modules is a tool that runs the application, such as a test runner.
  const ownEntry = entryFile && !/node_modules|^\[/.test(entryFile) ? dirname(resolve(cwd, entryFile)) : undefined;
  const found = (ownEntry && nearestPackage(ownEntry)) || nearestPackage(cwd);
  return {
    id: runId(),
    service: service ?? found?.name ?? '',
    release: release ?? found?.version ?? '',
    host: hostname(),
    pid: process.pid,
    threadId,
    startedNs: processStartNs(),
  };
}
