/** Users' text as a CSV cell that a spreadsheet does not run. */

/** What starts a formula. An apostrophe is guarded too, so that the guard can be taken off again. */
const NEEDS_GUARD = /^(\s*[=+\-@＝＋－＠]|[\t\r\n'])/;

export function csvCell(text: string): string {
  const guarded = NEEDS_GUARD.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]|^\s|\s$/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

export function withoutGuard(cell: string): string {
  return cell.startsWith("'") && NEEDS_GUARD.test(cell.slice(1)) ? cell.slice(1) : cell;
}
