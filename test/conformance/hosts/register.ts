import { NODE } from '../../support/project.ts';
import type { Host } from '../host.ts';

const reason = 'nothing compiles the sources';

export default {
  lacks: { typescript: reason, jsx: reason, using: reason, 'standard-decorators': reason, 'legacy-decorators': reason },
  command: ({ instrumented }) => [NODE, ...(instrumented ? ['--import', 'kronicler/register'] : [])],
} satisfies Host;
