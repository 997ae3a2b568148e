// Usage: node --import tsx build-host.mjs HOST_FILE JOBS_FILE
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';

const { default: host } = await import(pathToFileURL(process.argv[2]));
for (const job of JSON.parse(readFileSync(process.argv[3], 'utf8'))) {
  process.chdir(job.root);
  await host.build(job);
}
process.exit(0);
