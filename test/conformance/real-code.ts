/** Libraries from npm, with every function captured. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { installPeers } from '../support/peers.ts';
import { ROOT } from '../support/project.ts';
import type { Case } from './cases.ts';
import register from './hosts/register.ts';
import { describeCalls } from './recorded-calls.ts';
import { runHost } from './run-host.ts';

const SCRIPT = `class Cart extends Base {
  constructor(items = []) { super(); this.items = items.map((item, index) => ({ item, index })); }
  get total() { let sum = 0; for (const { item } of this.items) sum += item.price * 1.2e0; return sum; }
}
function describe(cart, ...rest) {
  switch (typeof cart) { case 'string': return /^[a-z]+\\d?$/i.test(cart); default: return \`\${cart.total} in all\`; }
}
`;
const TYPED = `class Base {}\ninterface Priced<T> { price: T }\nconst wrong: Priced<number> = { price: 'free' };\n${SCRIPT}`;
const MARKDOWN =
  '# Title\n\n- *one*\n- **two** [link](/a "b")\n\n> `code` & <b>\n\n| a | b |\n|---|--:|\n| 1 | ~~2~~ |\n';

const COMPILE = `const ts = require('./typescript.cjs');
const text = ${JSON.stringify(TYPED)};
const host = {
  getSourceFile: (name) => (name === 'a.ts' ? ts.createSourceFile(name, text, 1) : undefined),
  writeFile: (name, output) => console.log(name, output),
  getDefaultLibFileName: () => 'lib.d.ts',
  getCurrentDirectory: () => '/',
  getCanonicalFileName: (name) => name,
  useCaseSensitiveFileNames: () => true,
  getNewLine: () => '\\n',
  fileExists: () => false,
  readFile() {},
};
const program = ts.createProgram(['a.ts'], { target: 1, noLib: true, types: [], declaration: true }, host);
console.log(program.getSemanticDiagnostics().map((found) => ts.flattenDiagnosticMessageText(found.messageText, ' ')));
program.emit();
`;

export const installLibraries = () =>
  join(installPeers('libraries', { acorn: '8.19.2', marked: '18.4.2', typescript: '1.8.10' }), 'node_modules');

/** Marked `@capture-ignore-file`, so that all that is recorded is the library's. */
function libraryCase(name, main, program, files, extra: Partial<Case>): Case {
  const sources = { [main]: `// @capture-ignore-file\n${program}`, ...files };
  return { name, main, files: sources, config: { include: ['**'] }, needs: [], ...extra };
}

function libraryCases(): Case[] {
  const read = (dir, path) => readFileSync(join(dir, path), 'utf8').replace(/^\/\/# sourceMappingURL=.*/m, '');
  const peers = installLibraries();
  const parse = `console.log(JSON.stringify(parse(${JSON.stringify(SCRIPT)}, { ecmaVersion: 2022, locations: true })));`;
  const render = `console.log(marked.parse(${JSON.stringify(MARKDOWN)}));`;
  // The oldest compilers are a fifth of today's size, which is what lets every host take one.
  const oldCompiler = read(peers, 'typescript/lib/tsc.js').replace(
    /^ts\.executeCommandLine.*/m,
    'module.exports = ts;',
  );
  const newCompiler = read(ROOT, 'node_modules/typescript/lib/typescript.js');
  const acorn = { 'acorn.js': read(peers, 'acorn/dist/acorn.mjs') };
  const marked = { 'marked.js': read(peers, 'marked/lib/marked.esm.js') };
  return [
    libraryCase('real-acorn', 'main.js', `import { parse } from './acorn.js';\n${parse}`, acorn, { formats: ['esm'] }),
    libraryCase('real-marked', 'main.js', `import { marked } from './marked.js';\n${render}`, marked, {
      formats: ['esm'],
    }),
    libraryCase('real-typescript-1', 'main.cjs', COMPILE, { 'typescript.cjs': oldCompiler }, { formats: ['cjs'] }),
    libraryCase(
      'real-typescript-5',
      'main.cjs',
      COMPILE,
      { 'typescript.cjs': newCompiler },
      { formats: ['cjs'], needs: ['large'] },
    ),
  ];
}

/**
 * Each library runs once untouched and once under `kronicler/register`. Every host must then print what the first did,
 * and record the sites and counts that the second did.
 */
export async function realCodeCases(isWanted: (item: Case) => boolean): Promise<Case[]> {
  const cases = libraryCases().filter(isWanted);
  const inFormat = (format) => cases.filter(({ formats }) => formats.includes(format));
  const results = await runHost('register', register, 'node20', [
    ['esm', inFormat('esm')],
    ['cjs', inFormat('cjs')],
  ]);
  return cases.map((item) => {
    const { plain, instrumented, calls } = results[item.formats[0]][item.name];
    expect(plain).toMatchObject({ exitCode: 0, stderr: '', output: expect.stringMatching(/^(?!FAILED).{200}/s) });
    expect(instrumented).toEqual(plain);
    expect(calls.functions.length, item.name).toBeGreaterThan(30);
    const sitesOf = (recorded) => describeCalls({ ...recorded, roots: [] }).sites;
    const check = (_output, recorded) => expect(sitesOf(recorded)).toBe(sitesOf(calls));
    return { ...item, plainOutput: plain.output, check };
  });
}
