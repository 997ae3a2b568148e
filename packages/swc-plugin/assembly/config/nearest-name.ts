import { lowerCase } from '../characters';

/** The candidate that takes the fewest edits to reach from `word`, ignoring letter case. */
export function nearestName(word: string, candidates: string[]): string {
  const typed = lowerCase(word.slice(0, 100));
  let nearest = '';
  let least = i32.MAX_VALUE;
  for (let index = 0; index < candidates.length; index++) {
    const distance = editDistance(typed, lowerCase(candidates[index]));
    if (distance >= least) continue;
    least = distance;
    nearest = candidates[index];
  }
  return nearest;
}

function editDistance(a: string, b: string): i32 {
  let row: i32[] = [];
  for (let column = 0; column <= b.length; column++) row.push(column);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(min(min(next[j], row[j + 1]) + 1, row[j] + (a.charCodeAt(i) === b.charCodeAt(j) ? 0 : 1)));
    }
    row = next;
  }
  return row[b.length];
}
