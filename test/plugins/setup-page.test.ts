import { testSection } from './setup-page.ts';

testSection('Node', ['tsx']);
testSection('Vite', ['vite']);
testSection('Rolldown', ['rolldown']);
testSection('esbuild', ['esbuild']);
