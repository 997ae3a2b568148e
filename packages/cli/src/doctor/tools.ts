/** The build tools that doctor knows, other than tsc, and the line that sets each up. docs/setup.md has the same. */

export interface Tool {
  name: string;
  /** Its config files, in the project's root. */
  files: RegExp;
  /** Its programs, as a script names them. */
  programs: string[];
  /** Its key in package.json, if it can be configured there. */
  manifestKey?: string;
  /** The entry points that work in it. The first is the one to suggest. */
  entries: string[];
  /** Where the lines go when it has no config file yet. */
  place: string;
  lines(file: string): string[];
}

const configNamed = (name: string): RegExp => new RegExp(`^${name}(\\.[\\w-]+)*\\.config(\\.[\\w-]+)*\\.[cm]?[jt]s$`);

function bundler(name: string, entry: string, programs: string[], key = 'plugins'): Tool {
  return {
    name,
    files: configNamed(programs[0]),
    programs,
    entries: [entry, 'babel', 'typescript', 'swc'],
    place: `${programs[0]}.config.mjs`,
    lines: (file) => [
      /\.c[jt]s$/.test(file)
        ? `const kronicler = require('kronicler/${entry}');`
        : `import kronicler from 'kronicler/${entry}';`,
      `${key}: [kronicler()]`,
    ],
  };
}

export const TOOLS: Tool[] = [
  {
    name: 'Next.js',
    files: configNamed('next'),
    programs: ['next'],
    entries: ['swc'],
    place: 'next.config.mjs',
    lines: () => ["import kronicler from 'kronicler/swc-config';", 'experimental: { swcPlugins: [kronicler()] }'],
  },
  {
    name: 'The Nest CLI',
    files: /^\.?nest-cli\.json$/,
    programs: ['nest'],
    entries: ['typescript'],
    place: 'nest-cli.json',
    lines: () => ['"compilerOptions": { "plugins": ["kronicler/typescript"] }'],
  },
  bundler('Vite', 'vite', ['vite']),
  bundler('Rollup', 'rollup', ['rollup']),
  bundler('Rolldown', 'rolldown', ['rolldown']),
  bundler('tsdown', 'rolldown', ['tsdown']),
  bundler('tsup', 'esbuild', ['tsup'], 'esbuildPlugins'),
  bundler('webpack', 'webpack', ['webpack', 'webpack-cli']),
  bundler('Rspack', 'rspack', ['rspack']),
  {
    ...bundler('esbuild', 'esbuild', ['esbuild']),
    files: /^esbuild(\.[\w-]+)*\.[cm]?[jt]s$/,
    place: 'a script that calls esbuild.build(), since its command line takes no plugins',
  },
  {
    name: 'SWC',
    files: /^\.swcrc$/,
    programs: ['swc'],
    entries: ['swc'],
    place: '.swcrc',
    lines: () => ['"jsc": { "experimental": { "plugins": [["kronicler/swc", {}]] } }'],
  },
  {
    name: 'Babel',
    files: /^(\.babelrc(\.\w+)?|babel\.config\.\w+)$/,
    programs: ['babel', 'babel-node'],
    manifestKey: 'babel',
    entries: ['babel'],
    place: 'babel.config.json',
    lines: () => ['"plugins": ["kronicler/babel"]'],
  },
];

/** The words after `program`, if the command runs it. */
export function argumentsOf(program: string, line: string): string[] | undefined {
  const words = (line.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? []).map((word) => word.replace(/["']/g, ''));
  const first = words.findIndex((word) => !/^(\w+=|(npx|pnpm|yarn|bunx|exec|cross-env|env)$)/.test(word));
  return words[first]?.split('/').at(-1) === program ? words.slice(first + 1) : undefined;
}
