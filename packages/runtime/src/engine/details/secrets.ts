/** Masks the secrets in a text. Every step takes time in proportion to the text's length. */
import { secretFields } from './secret-fields.ts';
import { MASK, maskUrls } from './secret-urls.ts';

export { MASK };

/** Text is masked before it is cut, with this much to spare, so that a secret on the cut is still recognised. */
const MASKING_MARGIN = 600;
const CUT_TOKEN = 100;

const PRIVATE_KEY = /(-----BEGIN [A-Z ]{0,32}PRIVATE KEY(?: BLOCK)?-----).*?(?=-----END |$)/gs;
/** JSON web tokens, and the keys of Stripe, OpenAI, GitHub, GitLab, npm, Slack, AWS and Google. */
const KNOWN_TOKEN =
  /(?<=^|[^\w-]|%[\dA-F]{2}|\\[nrt])(?:eyJ[\w-]{8,}\.[\w.-]*|eyJ[\w-]{200,}|(?:[sr]k_(?:live|test)|whsec|gh[pousr]|github_pat)_\w{10,}|npm_[a-zA-Z\d]{36}|(?:sk|glpat|xox[abeprs])-(?=[\w-]{0,64}\d)[\w-]{20,}|A[KS]IA[A-Z\d]{16}|AIza[\w-]{30,})/g;
const WEBHOOK =
  /(hooks\.slack\.com\/services\/|discord(?:app)?\.com\/api\/webhooks\/|api\.telegram\.org\/bot)[\w/:-]+/g;
const SCHEME_AND_TOKEN = /\b(bearer|basic)( +|%20)([\w.~+/=-]{8,})/gi;

/** Both words are English too: "bearer authentication", "Basic JavaScript". */
function isCredential(scheme: string, token: string): boolean {
  if (/basic/i.test(scheme)) return /^[ -~]*$/.test(decoded(token)) && decoded(token).includes(':');
  if (scheme === 'Bearer') return !/^(?:auth|token|credential|required|expected)[a-z]*\.?$/i.test(token);
  return !/^[A-Z]?[a-z]+\.?$/.test(token);
}

const BASE64_DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';

/** The runtime's realm has no `atob`, and the application may have patched `Buffer`. */
function decoded(base64: string): string {
  let text = '';
  let bits = 0;
  let count = 0;
  for (const digit of base64.split('=')[0].replaceAll('-', '+').replaceAll('_', '/').replace(/[.~]/g, '')) {
    bits = (bits << 6) | BASE64_DIGITS.indexOf(digit);
    count += 6;
    if (count < 8) continue;
    count -= 8;
    text += String.fromCharCode((bits >> count) & 255);
  }
  return text;
}

function mask(given: string, { isCut = false, equalsOnly = false }): string {
  const text = maskUrls(given.replace(PRIVATE_KEY, `$1${MASK}`), isCut);
  let masked = '';
  let copied = 0;
  for (const [start, end] of secretFields(text, equalsOnly)) {
    masked += text.slice(copied, start) + MASK;
    copied = end;
  }
  return (masked + text.slice(copied))
    .replace(SCHEME_AND_TOKEN, (whole, scheme, gap, token) =>
      isCredential(scheme, token) ? scheme + gap + MASK : whole,
    )
    .replace(KNOWN_TOKEN, MASK)
    .replace(WEBHOOK, `$1${MASK}`);
}

/** Only the start is read of a text that is much longer than `room`, and the result then ends in an ellipsis. */
export function maskSecrets(text: string, room: number = text.length): string {
  if (text.length <= room + MASKING_MARGIN) return mask(text, {});
  // A token that the cut has left too short to be recognised goes too.
  const start = mask(text.slice(0, room + MASKING_MARGIN), { isCut: true });
  return `${start.slice(0, -CUT_TOKEN)}${start.slice(-CUT_TOKEN).replace(/[\w%-]+$/, '')}…`;
}

/** For the name of a span or a mark, in which `auth:login` is no secret: of named values, only `name=value` is masked. */
export function maskName(name: string): string {
  return mask(name, { equalsOnly: true });
}
