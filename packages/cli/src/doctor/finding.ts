export interface Finding {
  level: 'ok' | 'note' | 'problem';
  /** A stable name for what was found, such as `glob-matches-nothing`. */
  code: string;
  message: string;
  /** Code to add or commands to run, which are never wrapped. */
  lines?: string[];
}
