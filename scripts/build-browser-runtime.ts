/** Builds the runtime that the Vite plugin puts in pages. It is minified here, so its size is the same for everyone. */
import { build } from 'rolldown';

/** The runtime's private members: those that start with an underscore, and these, which never go on the wire. */
const PRIVATE =
  /\b(?:_[a-z]\w+|children|close|failed|file|flags|frame|gap|heat|line|marked|parent|settle|step|truncated|untimed|weight)\b/g;

/** Gives each private member a name of one letter. */
function shortenMembers(code: string): string {
  const letters = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ';
  const members = [...new Set(code.match(PRIVATE))];
  if (members.length > letters.length) throw new Error('The browser runtime has more members than there are letters.');
  return code.replace(PRIVATE, (name) => letters[members.indexOf(name)]);
}

export async function buildBrowserRuntime(): Promise<void> {
  await build({
    input: 'packages/runtime/src/browser/index.ts',
    platform: 'browser',
    optimization: { inlineConst: { mode: 'all', pass: 3 } },
    plugins: [{ name: 'shorten-members', renderChunk: shortenMembers }],
    output: { file: 'dist/runtime-browser.mjs', format: 'esm', minify: true, comments: false },
  });
}
