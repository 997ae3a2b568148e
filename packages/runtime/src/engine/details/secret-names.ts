/** Which keys, headers and parameters hold secrets. */

const MAX_NAME = 200;
/** Found anywhere in a name, since `csrftoken` and `PHPSESSID` have no word breaks. */
const SECRET_PART =
  /(?<!by|com)pass(?:w(?:or)?d|wort|phrase|code|key)|secret(?!ar)|token(?!i[sz])|credential|authori[sz]ation|cookie|session|sessid|signature|mnemonic|(?:api|app|private|access|account|client|consumer|master|licen[cs]e|subscription|shared|signing|(?:en|de)cryption|ssh)key(?!board|word)|cardn(?:o|um)|creditcard/;
const SECRET_WORD = /^(?:pass|pwd|pw|pin|auth|authentication|jwt|t?otp|ssn|cvv|cvc|salt|bearer|sid|[cx]srf|hmac)$/;
/** `STRIPE_KEY` and `x-functions-key`, but not the keys of tables and caches. */
const KEY_OF_SERVICE = /^[A-Z\d_]+_KEY$|^[xX]-[\w-]+-[kK]ey$/;
const KEY_OF_DATA = /(?:primary|foreign|sort|partition|cache|public|idempotency|routing|object|row)key$/;
/** A fact about a secret, such as `tokenCount`, `sessionTimeout` or `max_tokens`. */
const MEASURE =
  / (?:count|length|type|ttl|timeout|limit)$|(?:^| )(?:max|num|total|input|output|prompt|completion) tokens$/;

export function wordsOf(name: string): string[] {
  const ends = name.length > MAX_NAME ? `${name.slice(0, MAX_NAME / 2)} ${name.slice(-MAX_NAME / 2)}` : name;
  const spaced = ends.replace(/%[\da-f]{2}/gi, ' ').replace(/([a-z\d])(?=[A-Z])|([A-Z])(?=[A-Z][a-z])/g, '$& ');
  return spaced.toLowerCase().match(/[a-z]+/g) ?? [];
}

/** Whether a key or a parameter has a name such as `password`, `api_key` or `X-Auth`. */
export function isSecretName(name: string): boolean {
  const words = wordsOf(name);
  const joined = words.join('');
  if (SECRET_PART.test(joined) || words.some((word) => SECRET_WORD.test(word))) return !MEASURE.test(words.join(' '));
  return name.length <= MAX_NAME && KEY_OF_SERVICE.test(name) && !KEY_OF_DATA.test(joined);
}

/** Whether a value names the secret that follows it, as in a list of headers or of a command's arguments. */
export function namesSecret(value: unknown): boolean {
  return typeof value === 'string' && /^[\w.[\]-]{1,100}:?$/.test(value) && isSecretName(value);
}
