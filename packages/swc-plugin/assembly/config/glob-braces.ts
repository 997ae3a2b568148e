import { BACKSLASH, CLOSE_BRACE, OPEN_BRACE } from '../characters';
import { fail } from '../failure';

const MAX_EXPANSIONS = 4096;

/** The globs that `a{b,c}` stands for. A range, `{1..3}`, becomes a class. Other braces stay as they are. */
export function expandBraces(glob: string): string[] {
  const done: string[] = [];
  const pending = [glob];
  while (pending.length > 0) {
    if (done.length + pending.length > MAX_EXPANSIONS) {
      fail(`kronicler/swc: the braces of a glob stand for more than ${MAX_EXPANSIONS} globs. Use * in place of some.`);
      break;
    }
    const next = pending.pop();
    if (!expandOnePair(next, pending)) done.push(next);
  }
  return done;
}

/** Takes the innermost pair that holds a choice, if there is one. */
function expandOnePair(glob: string, into: string[]): bool {
  const opens: i32[] = [];
  for (let index = 0; index < glob.length; index++) {
    const code = glob.charCodeAt(index);
    if (code === BACKSLASH) index++;
    else if (code === OPEN_BRACE) opens.push(index);
    else if (code === CLOSE_BRACE && opens.length > 0) {
      const open = opens.pop();
      const choices = choicesIn(glob.slice(open + 1, index));
      for (let choice = 0; choice < choices.length; choice++) {
        into.push(glob.slice(0, open) + choices[choice] + glob.slice(index + 1));
      }
      if (choices.length > 0) return true;
    }
  }
  return false;
}

function choicesIn(content: string): string[] {
  if (content.includes(',')) return content.split(',');
  return content.includes('..') ? [`[${content.split('..').sort().join('-')}]`] : [];
}
