import { test } from 'vitest';
import { installBundlers } from '../support/bundler-peers.ts';
import { node } from '../support/project.ts';
import { installedProject, takeCalls } from './installed-project.ts';

const VUE = {
  packages: ['vue', '@vitejs/plugin-vue'],
  plugin: "import framework from '@vitejs/plugin-vue';",
  files: {
    'src/main.js': `import { createSSRApp } from 'vue';
      import { renderToString } from 'vue/server-renderer';
      import App from './App.vue';
      export default await renderToString(createSSRApp(App));`,
    'src/App.vue': `<template>
  <!-- <script>function commentedOut() {}</script> -->
  <Price :cents="double(21)" /><Both /><Classic />
</template>
<script setup lang="ts" generic="T extends Array<number>">
import Both from './Both.vue';
import Classic from './Classic.vue';
import Price from './Price.vue';
function double(n: number): number { return n * 2; }
</script>
<style>p { color: red }</style>`,
    'src/Price.vue': `<script setup>
const props = defineProps({ cents: { type: Number, default: () => 0, validator: (n) => n >= 0 }, unit: { default: () => 'c' } });
const label = async () => props.cents + props.unit;
const text = await label();
</script>
<template><p>{{ text }}</p></template>`,
    'src/Both.vue': `<script>
function shared() { return 'both'; }
</script>
<script setup>
const own = () => shared();
</script>
<template>{{ own() }}</template>`,
    'src/Classic.vue': `<script>
export default { methods: { word() { return 'classic'; } } }
</script>
<template>{{ word() }}</template>`,
  },
  text: '42cbothclassic',
  calls: {
    'src/App.vue:9 double': 1,
    'src/Price.vue:2 unit.default': 1,
    'src/Price.vue:3 label': 1,
    'src/Both.vue:2 shared': 1,
    'src/Both.vue:5 own': 1,
    'src/Classic.vue:2 default.methods.word': 1,
  },
};

const SVELTE = {
  packages: ['svelte', '@sveltejs/vite-plugin-svelte'],
  plugin: "import { svelte as framework } from '@sveltejs/vite-plugin-svelte';",
  files: {
    'src/main.js': `import { render } from 'svelte/server';
      import App from './App.svelte';
      export default render(App).body;`,
    'src/App.svelte': `<script lang="ts">
  import { Counter } from './counter.svelte.js';
  import Price from './Price.svelte';
  let count = $state(21);
  function double(n: number): number { return n * 2; }
</script>
<Price cents={double(count)} />{new Counter().next()}`,
    'src/Price.svelte': `<script module>
  const unit = () => 'c';
</script>
<script>
  let { cents } = $props();
  const label = () => cents + unit();
</script>
<p>{label()}</p>`,
    'src/counter.svelte.js': `export class Counter {
  constructor() { this.count = $state(6); }
  next() { let step = $state(1); return this.count + step; }
}`,
  },
  text: '42c7',
  calls: {
    'src/App.svelte:5 double': 1,
    'src/Price.svelte:2 unit': 1,
    'src/Price.svelte:6 label': 1,
    'src/counter.svelte.js:3 Counter.next': 1,
  },
};

test.concurrent.for([
  ['Vue', VUE],
  ['Svelte', SVELTE],
])('the scripts of %s components are captured', async ([, { packages, plugin, files, text, calls }], context) => {
  const script = `import * as vite from 'vite';
    import kronicler from 'kronicler/vite';
    ${plugin}
    const config = () => ({ configFile: false, logLevel: 'warn', plugins: [framework(), kronicler({ include: 'src' })] });
    const print = (module) => console.log(module.default.replace(/<!--.*?-->|<.*?>|\\s/gs, ''));
    if (process.argv[2] === 'build') {
      await vite.build({ ...config(), build: { outDir: 'client', rolldownOptions: { input: '${Object.keys(files)[1]}' } } });
      await vite.build({ ...config(), build: { ssr: 'src/main.js' } });
      print(await import('./dist/main.js'));
    } else {
      const server = await vite.createServer({ ...config(), server: { middlewareMode: true, ws: false, watch: null } });
      print(await server.ssrLoadModule('/src/main.js'));
      await server.close();
    }`;
  const dir = installedProject(context, { ...files, 'script.mjs': script }, ['vite', ...packages], installBundlers());
  for (const mode of ['build', 'serve']) {
    const { stdout, stderr, code } = await node(dir, ['script.mjs', mode]);
    context.expect({ stdout, code }, stderr).toEqual({ stdout: `${text}\n`, code: 0 });
    context.expect(await takeCalls(dir), mode).toMatchObject(calls);
  }
});
