export interface Finding {
  level: 'ok' | 'note' | 'problem';
  /** A stable name for what was found, such as `glob-matches-nothing`. */
  code: string;
  message: string;
  /** Code to add or commands to run, which are never wrapped. */
  lines?: string[];
}

export function count(number: number, noun: string): string {
  return `${number.toLocaleString('en-US')} ${noun}${number === 1 ? '' : 's'}`;
}
