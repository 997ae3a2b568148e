import { NODE } from '../support/project.ts';
import { describeRegister } from './register-rules.ts';

describeRegister('this Node', () => NODE, false);
