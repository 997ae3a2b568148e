/** What an output stream can show, and writing to it. */
import { plain } from './text.ts';

const STYLES = { bold: [1, 22], dim: [2, 22], red: [31, 39], green: [32, 39], yellow: [33, 39], cyan: [36, 39] };

export type Style = 'bold' | 'dim' | 'red' | 'green' | 'yellow' | 'cyan';

export interface Screen {
  /** In cells. `Infinity` for a pipe or a file, unless COLUMNS is set, so that nothing is cut there. */
  width: number;
  paint(style: Style | undefined, text: string): string;
}

export function screenOf(
  stream: { isTTY?: boolean; columns?: number },
  environment: NodeJS.ProcessEnv = process.env,
): Screen {
  const { NO_COLOR, FORCE_COLOR, TERM, COLUMNS } = environment;
  const wanted = FORCE_COLOR ? !/^(0|false)$/.test(FORCE_COLOR) : Boolean(stream.isTTY) && TERM !== 'dumb';
  const colour = wanted && !NO_COLOR;
  const stated = Number(COLUMNS) > 0 ? Math.floor(Number(COLUMNS)) : undefined;
  return {
    width: stream.isTTY ? stream.columns || stated || 80 : (stated ?? Number.POSITIVE_INFINITY),
    paint: (style, text) =>
      colour && style && text ? `\x1b[${STYLES[style][0]}m${text}\x1b[${STYLES[style][1]}m` : text,
  };
}

/** Writes lines that are safe already to standard output. */
export function print(lines: string[]): void {
  if (lines.length > 0) process.stdout.write(`${lines.join('\n')}\n`);
}

/** Writes one message to standard error. It may quote users' text. */
export function warn(message: string): void {
  process.stderr.write(`kr: ${plain(withoutCredentials(message))}\n`);
}

/** A URL that was typed in the wrong place is repeated in the complaint. The examples in our own messages are spared. */
function withoutCredentials(message: string): string {
  return message.replace(/(:\/\/)(?!user:password@)\S*@/g, '$1***@').replace(/([?&]password=)[^&\s"]*/gi, '$1***');
}
