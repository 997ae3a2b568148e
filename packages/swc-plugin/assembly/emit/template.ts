import { Node } from '../tree/node';
import { Code, codeOf, replace } from './code';
import { Filled, Form } from './form';
import { naming } from './naming';
import { Goal, parseTemplate } from './template-parser';

/** SWC starts the plugin afresh for every file, so a template is compiled only when the file needs it. */
export class Template {
  private form: Form | null = null;

  constructor(
    private goal: Goal,
    private text: string,
  ) {}

  fill(values: Code[] = []): Filled {
    let form = this.form;
    if (!form) this.form = form = parseTemplate(this.text, this.goal);
    return new Filled(form, values, naming.localContext);
  }

  /** The same statements, for another place. */
  forPlace(goal: Goal): Template {
    return new Template(goal, this.text);
  }

  /** Puts the template around a node, or around the items of a list, which become its first argument. */
  wrap(node: Node): void {
    replace(node, this.fill([codeOf(node)]));
  }
}
