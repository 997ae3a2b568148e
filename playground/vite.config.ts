import kronicler from 'kronicler/vite';
import type { UserConfig } from 'vite';

const config: UserConfig = {
  plugins: [
    kronicler({
      include: ['src/search/**'],
      rules: [{ include: 'src/search/**', functions: 'SearchIndex.find', args: 'values' }],
    }),
  ],
  build: { ssr: 'src/server.ts', sourcemap: true },
};

export default config;
