/** What is masked in arguments and errors unless it is never recorded at all. */

export const MASK = '***';

const SECRET_NAME =
  /pass(?:w|ph|c)|secret|token|credential|authori[sz]ation|cookie|session|signature|(?:api|private|access|signing|encryption)key|(?:credit)?cardn(?:o|um)|creditcard/;
const SECRET_WORDS = /^(?:pass|pwd|pw|pin|auth|jwt|otp|ssn|cvv|cvc|salt|bearer)$/;

/** Whether a key or a parameter has a name such as `password`, `api_key` or `X-Auth`. */
export function isSecretName(name: string): boolean {
  const words = name
    .slice(0, 200)
    .replace(/([a-z\d])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .split(/[^a-z]+/);
  return SECRET_NAME.test(words.join('')) || words.some((word) => SECRET_WORDS.test(word));
}

const ASSIGNMENT = /(?<![\w-])([\w-]{1,64})(["']?\s{0,3}[:=]\s{0,3})(?=\S)/g;
const VALUE = /(?:(?:Bearer|Basic) +)?(?:"(?:\\.|[^"\\])*"?|'[^']*'?|[^\s&,;)}]+)/y;

function maskAssignments(text: string): string {
  let masked = '';
  let copied = 0;
  for (const { 0: whole, 1: name, index } of text.matchAll(ASSIGNMENT)) {
    if (index < copied || !isSecretName(name)) continue;
    VALUE.lastIndex = index + whole.length;
    if (!VALUE.test(text)) continue;
    masked += text.slice(copied, index + whole.length) + MASK;
    copied = VALUE.lastIndex;
  }
  return masked + text.slice(copied);
}

/** Masks `password=…` and its kin, the password in a URL, bearer tokens and JSON web tokens. */
export function maskSecrets(text: string): string {
  return maskAssignments(text.replace(/(:\/\/[^\s:/@]{0,256}:)[^\s/]{1,256}@/g, `$1${MASK}@`))
    .replace(/\bBearer +[\w.~+/=-]{8,}/g, `Bearer ${MASK}`)
    .replace(/(?<![\w-])eyJ[\w-]{8,}\.[\w.-]*/g, MASK);
}
