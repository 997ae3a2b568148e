/** Builds the runtime that the Vite plugin puts in pages. It is minified here, so its size is the same for everyone. */
import { build } from 'rolldown';

/** Gives each of the runtime's private members, which start with an underscore, a name of one letter. */
function shortenMembers(code: string): string {
  const letters = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ';
  const members = [...new Set(code.match(/(?<=\.)_[a-z]\w+/g))];
  if (members.length > letters.length) throw new Error('The browser runtime has more members than there are letters.');
  return code.replace(/\b_[a-z]\w+/g, (name) => letters[members.indexOf(name)] ?? name);
}

export async function buildBrowserRuntime(): Promise<void> {
  await build({
    input: 'packages/runtime/src/browser/index.ts',
    platform: 'browser',
    optimization: { inlineConst: { mode: 'all', pass: 3 } },
    plugins: [{ name: 'shorten-members', renderChunk: shortenMembers }],
    output: { file: 'dist/runtime-browser.mjs', format: 'esm', minify: true },
  });
}
