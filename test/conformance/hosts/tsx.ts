import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { NODE } from '../../support/project.ts';
import type { Host } from '../host.ts';

const tsx = pathToFileURL(createRequire(import.meta.url).resolve('tsx')).href;

export default {
  command: ({ instrumented }) => [NODE, '--import', tsx, ...(instrumented ? ['--import', 'kronicler/register'] : [])],
} satisfies Host;
