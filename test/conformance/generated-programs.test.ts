/** Many more generated programs than each host gets, through the text rewrite. `SEED=n` tries others. */
import { generatedCases } from './generated-cases.ts';
import register from './hosts/register.ts';
import { defineHost } from './suite.ts';

defineHost('register', { ...register, formats: ['esm'] }, generatedCases(Number(process.env.SEED ?? 1000), 300));
