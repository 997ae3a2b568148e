/** Tests on character codes, in place of the regular expressions that AssemblyScript lacks. */

export const TAB = 9;
export const LINE_FEED = 10;
export const CARRIAGE_RETURN = 13;
export const SPACE = 32;
export const DOUBLE_QUOTE = 34;
export const DOLLAR = 36;
export const SINGLE_QUOTE = 39;
export const OPEN_PARENTHESIS = 40;
export const CLOSE_PARENTHESIS = 41;
export const STAR = 42;
export const DOT = 46;
export const SLASH = 47;
export const AT_SIGN = 64;
export const BACKSLASH = 92;
export const BACKTICK = 96;
export const OPEN_BRACE = 123;
export const CLOSE_BRACE = 125;

export function isOneOf(code: i32, characters: string): bool {
  for (let index = 0; index < characters.length; index++) if (characters.charCodeAt(index) === code) return true;
  return false;
}

export function isDigit(code: i32): bool {
  return code >= 48 && code <= 57;
}

export function isControl(code: i32): bool {
  return code < 0x20 || (code >= 0x7f && code <= 0x9f);
}

/** `\w` */
export function isWordCharacter(code: i32): bool {
  return isDigit(code) || ((code | 32) >= 97 && (code | 32) <= 122) || code === 95;
}

export function isLineBreak(code: i32): bool {
  return code === LINE_FEED || code === CARRIAGE_RETURN || code === 0x2028 || code === 0x2029;
}

/** `\s` */
export function isSpace(code: i32): bool {
  if (code < 128) return code === SPACE || (code >= TAB && code <= CARRIAGE_RETURN);
  return (code >= 0x2000 && code <= 0x200a) || isOneOf(code, '\u00a0\u1680\u2028\u2029\u202f\u205f\u3000\ufeff');
}

export function isAllDigits(text: string): bool {
  for (let index = 0; index < text.length; index++) if (!isDigit(text.charCodeAt(index))) return false;
  return text.length > 0;
}

/** For ASCII only, which spares the plugin Unicode's case tables. */
export function lowerCase(text: string): string {
  let lower = '';
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    lower += String.fromCharCode(code >= 65 && code <= 90 ? code + 32 : code);
  }
  return lower;
}
