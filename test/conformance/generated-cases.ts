/** Cases made of generated programs. Each must log the same events in the same ticks, and record the tree it knows. */
import { expect } from 'vitest';
import type { Case } from './cases.ts';
import { generateProgram, type ProgramTraits, SUPPORT } from './generate-program.ts';
import type { Calls } from './recorded-calls.ts';

const IMPORTS = 'asyncResource, enter, fail, flip, later, log, paths, resource, run, steer, steerAsync, thenable';

/** Three cases of `count` programs each. A program's functions are named for its seed. */
export function generatedCases(firstSeed: number, count: number): Case[] {
  return [
    generatedCase('generated', firstSeed, count, { abandons: false, using: false }),
    generatedCase('generated-abandoning', firstSeed + count, count, { abandons: true, using: false }),
    generatedCase('generated-using', firstSeed + 2 * count, count, { abandons: false, using: true }),
  ];
}

function generatedCase(name: string, firstSeed: number, count: number, traits: ProgramTraits): Case {
  const seeds = Array.from({ length: count }, (_, index) => firstSeed + index);
  const source = `import { ${IMPORTS} } from './support.js';
${seeds.map((seed) => generateProgram(seed, `s${seed}_`, traits)).join('\n')}
// @capture-ignore
(async () => {
${seeds.map((seed) => `await run('seed ${seed}', () => s${seed}_0(''));`).join('\n')}
console.log(JSON.stringify(paths));
})();
`;
  // Most hosts compile `using` down only in TypeScript files.
  const main = traits.using ? 'main.ts' : 'main.js';
  return {
    name,
    main,
    files: { [main]: source, 'support.js': SUPPORT },
    config: { include: ['**'] },
    preferredFormat: traits.abandons ? 'cjs' : 'esm',
    needs: traits.using ? ['using', 'typescript'] : [],
    check(output, calls) {
      const lines = output.trimEnd().split('\n');
      expect(lines).toHaveLength(count + 1);
      const made = JSON.parse(lines.at(-1));
      const recorded = pathCounts(calls.roots, '');
      if (!traits.abandons) return expect(recorded).toEqual(made);
      expect(Object.keys(recorded).length).toBeGreaterThan(count);
      for (const [path, calls] of Object.entries(recorded)) expect(calls, path).toBeLessThanOrEqual(made[path]);
    },
  };
}

function pathCounts(nodes: Calls['roots'], above: string): Record<string, number> {
  const counts = {};
  for (const { name, calls, children } of nodes) {
    Object.assign(counts, { [`${above}/${name}`]: calls }, pathCounts(children, `${above}/${name}`));
  }
  return counts;
}
