// Usage: node --import tsx/esm build-host.mjs HOST_FILE JOBS_FILE
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';

const { default: host } = await import(pathToFileURL(process.argv[2]));
const jobs = JSON.parse(readFileSync(process.argv[3], 'utf8'));
for (const job of jobs) {
  process.chdir(job.root);
  await host.build(job);
}
host.finish?.(jobs);
process.exit(0);
