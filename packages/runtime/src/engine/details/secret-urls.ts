/** The credentials between a URL's scheme and its host. */

export const MASK = '***';

/** JSON may escape the slashes. A match stops short of the next URL, so each character is looked at once. */
const URL_TEXT = /:(?:\/\/|\\{1,8}\/\\{1,8}\/)((?:(?!:\\{0,8}\/\\{0,8}\/)[^\s"<>])*)/g;
const ENCODED_PASSWORD = /(%3A%2F%2F[\w.~-]{0,256}%3A)(?:[\w.~!*-]|%(?!2F|40)[\da-f]{2}){1,1024}(?=%40)/gi;
const WEB_SCHEME = /(?:http|ws)s?$/i;
/** Where a user with no password is commonly a token. */
const TOKEN_SCHEME = /(?:http|ws|redis|nat)s?$/i;
const HOST_AND_PORT = /^(?:\[[^\]]*\]|[^:]*)(?::(?:\d{1,5}|\$?\{\w*\})?)?(?:[,;)'\\].*)?$/;

/** Where the credentials end, or -1. People leave `/`, `?`, `#` and `@` unescaped in passwords. */
function endOfCredentials(rest: string, scheme: string, isCut: boolean): number {
  const slash = rest.search(/[/?#]/);
  const authority = slash < 0 ? rest : rest.slice(0, slash);
  const inAuthority = authority.lastIndexOf('@');
  const hasPassword = /^[^:[]*:/.test(authority);
  if (!hasPassword) return inAuthority;
  const isHost = HOST_AND_PORT.test(authority.slice(inAuthority + 1));
  if (isHost && WEB_SCHEME.test(scheme)) return inAuthority;
  // An `@` in a query, or at the start of a path's segment, is the address's own.
  const query = rest.search(/\?[\w.-]{1,64}=/);
  const last = rest.lastIndexOf('@', query < 0 || (!isHost && inAuthority < 0) ? rest.length : query);
  if (last < 0) return isCut && !isHost ? rest.length : -1;
  return isHost && rest[last - 1] === '/' ? inAuthority : last;
}

function maskCredentials(credentials: string, scheme: string): string {
  const colon = credentials.indexOf(':');
  if (colon < 0) return TOKEN_SCHEME.test(scheme) || !/^[a-z][a-z_.-]{0,19}\d?$/.test(credentials) ? MASK : credentials;
  const [user, password] = [credentials.slice(0, colon), credentials.slice(colon + 1)];
  // Many services take the token as the user, with an empty or a fixed password.
  const isToken = /^(?:x|x-oauth-basic|api_token)?$/i.test(password) || /^(?=\D*\d)[\w-]{20,}$/.test(user);
  return `${isToken && user !== '' && WEB_SCHEME.test(scheme) ? MASK : user}:${MASK}`;
}

/** `isCut` says that the text went on, so that a URL at its end may have lost its `@`. */
export function maskUrls(text: string, isCut: boolean): string {
  return text
    .replace(ENCODED_PASSWORD, `$1${MASK}`)
    .replace(URL_TEXT, (whole, rest: string, at: number, all: string) => {
      const scheme = all.slice(Math.max(0, at - 8), at);
      const isOpen = isCut && at + whole.length === all.length;
      if (isOpen && !/[/?#]/.test(rest)) return whole.slice(0, whole.length - rest.length) + MASK;
      const end = endOfCredentials(rest, scheme, isOpen);
      if (end <= 0) return whole;
      return whole.slice(0, -rest.length) + maskCredentials(rest.slice(0, end), scheme) + rest.slice(end);
    });
}
