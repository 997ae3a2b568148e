import { babelHost } from './babel.ts';

export default babelHost('babel-8');
