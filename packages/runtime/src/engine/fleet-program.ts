/** The code for ClickHouse and OTLP is too large to embed, so the shipper's thread loads it from the installed package. */
import { realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

/** The URL of dist/fleet.mjs. Throws if the package cannot be found. */
export function findFleetProgram(cwd: string): string {
  for (const from of [() => realpathSync(process.argv[1]), () => resolve(cwd, 'package.json')]) {
    try {
      return pathToFileURL(resolve(createRequire(from()).resolve('kronicler/package.json'), '../dist/fleet.mjs')).href;
    } catch {
      // Look from the next place.
    }
  }
  throw new Error(
    'the kronicler package cannot be found from the program or its working directory. A bundle does not hold the ' +
      'shipper, so install it beside the bundle: npm install kronicler @clickhouse/client',
  );
}
