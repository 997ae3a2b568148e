/** More generated programs through each compiler, at each target that it compiles down to. `SEED=n` tries others. */
import { generatedCases } from './generated-cases.ts';
import { defineHost } from './suite.ts';

const cases = generatedCases(Number(process.env.SEED ?? 2000), 40);
for (const name of ['ts-patch-5', 'babel-7', 'swc-1.16', 'esbuild']) {
  const { default: host } = await import(`./hosts/${name}.ts`);
  for (const target of host.targets) defineHost(name, host, cases, target);
}
