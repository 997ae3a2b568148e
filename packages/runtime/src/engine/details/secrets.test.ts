import { parse } from 'node:url';
import { expect, test } from 'vitest';
import { describeArguments, describeThrown } from './describe-call.ts';
import { isSecretName } from './secret-names.ts';
import { maskName, maskSecrets } from './secrets.ts';

const S = 'Zq7hunter2Xv9';
const nested = (value, depth) =>
  depth === 0 ? JSON.stringify(value) : JSON.stringify({ body: nested(value, depth - 1) });

test('names of secrets are told from their look-alikes', () => {
  const secret =
    `password DB_PASS apiKey x-api-key accessToken Set-Cookie client_secret cardNumber PHPSESSID connect.sid
    STRIPE_KEY x-functions-key Ocp-Apim-Subscription-Key user[pin] userPIN OTPCode ${'a'.repeat(300)}Password`.split(
      /\s+/,
    );
  const harmless = `author passenger key compass shipping bypass bypassCache compassWidth tokenizer secretary maxTokens
    tokenCount sessionTimeout PRIMARY_KEY cacheKey appKeyboard`.split(/\s+/);
  expect([...secret, ...harmless].filter(isSecretName)).toEqual(secret);
});

const MASKED = [
  [`GET /a?id=7&access_token=${S}&page=2`, 'GET /a?id=7&access_token=***&page=2'],
  [`{"password": "a \\" ${S}", "id": 7}`, '{"password": ***, "id": 7}'],
  [`Error: password: ${S} was refused`, 'Error: password: *** was refused'],
  [`authorization: bearer ${S}`, 'authorization: ***'],
  [`Proxy-Authorization: SSWS ${S} failed`, 'Proxy-Authorization: *** failed'],
  [`Authorization: Digest username="a", response="${S}"\r\nHost: b`, 'Authorization: ***\r\nHost: b'],
  [`Authorization: AWS4-HMAC-SHA256 Credential=a/b, SignedHeaders=c;d, Signature=${S}`, 'Authorization: ***'],
  [`X-Auth: Token ${S}`, 'X-Auth: ***'],
  [`Cookie: a=1; b=${S}\nAccept: */*`, 'Cookie: ***\nAccept: */*'],
  [`Cookie: a=; b=${S}`, 'Cookie: ***'],
  [`curl -H 'Cookie: a="1"; b=${S}' -u bob:${S} x`, "curl -H 'Cookie: ***' -u bob:*** x"],
  [`user: bob\npassword: correct ${S} staple\nport: 1`, 'user: bob\npassword: ***\nport: 1'],
  [`user[password]=${S}&user[name]=a`, 'user[password]=***&user[name]=a'],
  [`user%5Bpin%5D=${S}&a=1`, 'user%5Bpin%5D=***&a=1'],
  [`password[new]=${S}`, 'password[new]=***'],
  [`password=a,b;c)d&${S} next`, 'password=*** next'],
  [`Server=db;Pwd={a;${S}};Port=1`, 'Server=db;Pwd=***;Port=1'],
  [`next=%2Fa%3Ftoken%3D${S}%26b%3D1&c=2`, 'next=%2Fa%3Ftoken%3D***%26b%3D1&c=2'],
  [encodeURIComponent(`{"pwd":"a ${S}","b":1}`), '%7B%22pwd%22%3A***%2C%22b%22%3A1%7D'],
  [nested({ password: `a"\\ ${S}\\`, id: 7 }, 1), '{"body":"{\\"password\\":***,\\"id\\":7}"}'],
  [nested({ pin: `"${S}`, id: 7 }, 2), nested({ pin: 123, id: 7 }, 2).replace('123', '***')],
  [`{"credentials":{"a":"}","b":["${S}"]},"id":7}`, '{"credentials":***,"id":7}'],
  [`{"pin":1234,"id":7}`, '{"pin":***,"id":7}'],
  [`{"url":"/a?token=${S}","id":7}`, '{"url":"/a?token=***","id":7}'],
  [`[{"name":"X-Api-Key","value":"${S}"}]`, '[{"name":"X-Api-Key","value":***}]'],
  [`["Host","a","Cookie","b=${S}"]`, '["Host","a","Cookie",***]'],
  [`Map(1) { 'token' => '${S}' }`, "Map(1) { 'token' => *** }"],
  [`set password = 'it''s ${S}' where id = 1`, 'set password = *** where id = 1'],
  [`{"password":"never closed ${S}`, '{"password":***'],
  [`<a:Password Type="t">x ${S}</a:Password>`, '<a:Password Type="t">***</a:Password>'],
  [`form-data; name="password"\r\n\r\na ${S}\r\n--b`, 'form-data; name="password"\r\n\r\n***\r\n--b'],
  [`deploy --token ${S} --api-key=${S} --dry`, 'deploy --token *** --api-key=*** --dry'],
  ['sessionId:12345 api-key:12345', 'sessionId:*** api-key:***'],
  [`[password] => ${S} :token=>"${S}"`, '[password] => *** :token=>***'],
  [`password:\n  ${S}`, 'password:\n  ***'],
  [`Invalid API key: ${S}`, 'Invalid API key: ***'],
  [`redis://:p@${S}@cache:6379/0`, 'redis://:***@cache:6379/0'],
  [`postgres://app:a/b#c?${S}@db/x`, 'postgres://app:***@db/x'],
  [`postgres://app:12/${S}@db/x?by=a@b`, 'postgres://app:***@db/x?by=a@b'],
  [`smtp://a@b.example:${S}@mail:25`, 'smtp://a@b.example:***@mail:25'],
  [`https://${S}@git.example/a.git`, 'https://***@git.example/a.git'],
  [`https://${S}:x-oauth-basic@git.example`, 'https://***:***@git.example'],
  [`https://token:${S}@git.example/a`, 'https://token:***@git.example/a'],
  [`"amqp:\\/\\/a:${S}@mq\\/v"`, '"amqp:\\/\\/a:***@mq\\/v"'],
  [encodeURIComponent(`amqp://a:${S}@mq`), 'amqp%3A%2F%2Fa%3A***%40mq'],
  [`/map?key=${S}&sig=${S}&code=${S}&z=1`, '/map?key=***&sig=***&code=***&z=1'],
  [`https://hooks.slack.com/services/T0/B0/${S}`, 'https://hooks.slack.com/services/***'],
  [`sent eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOjd9.${S} twice`, 'sent *** twice'],
  [`sent bearer ${S}, Basic ${btoa('a:password')}`, 'sent bearer ***, Basic ***'],
  [`with ghp_${S}`, 'with ***'],
  [`-----BEGIN EC PRIVATE KEY-----\n${S}\n-----END EC`, '-----BEGIN EC PRIVATE KEY-----***-----END EC'],
];

test.for(MASKED)('%j is masked, and masking it again changes nothing', ([text, masked]) => {
  expect(maskSecrets(text)).toBe(masked);
  expect(maskSecrets(masked)).toBe(masked);
});

test.for([
  'http://shop:8080/a at 12:30',
  'http://localhost:3000/users/@me?mail=a@b.example',
  'http://[::1]:80/a@b https://registry.example/@scope/name',
  'ssh://git@git.example/a.git postgres://app@db:5432/x mongodb://a:1,b:2/x',
  'connect ECONNREFUSED auth-service:8080, redis://session:6379',
  '    at Session.open (file:///app/node_modules/@auth/core/token.js:10:5)\n    at /app/auth:12:3',
  '    at sign (file:///C:/app/node_modules/@a/b@1.0/c.js:1:2)',
  'Unexpected token: punc',
  'Session::open found token === undefined',
  'update users set password = $1, token = ? where key = 5',
  '{"type":"password","max_tokens":512,"token":null,"key":"colour"}',
  'Basic JavaScript, Bearer authentication, the bearer presented',
  '/list?code=US&sort_key=name&password=&monkey=1',
  'key=value',
  'usage: login <user> <password> [options]',
])('%j is left alone', (text) => expect(maskSecrets(text)).toBe(text));

test('a name keeps its colons', () => {
  const names = ['auth:login', 'session: load', `GET https://a:${S}@b/c?token=${S}`];
  expect(names.map(maskName)).toEqual(['auth:login', 'session: load', 'GET https://a:***@b/c?token=***']);
});

test('no part of a secret shows, wherever its text is cut', () => {
  for (const [text] of MASKED) {
    for (let inside = 1; inside <= text.length; inside++) {
      // The first secret shrinks to a mask, which brings the end of what was read into view.
      const shown = maskSecrets(`pw="${'x'.repeat(794 - inside)}" ${text}${' '.repeat(200)}`, 200);
      expect(shown, text).not.toContain(S.slice(0, 3));
    }
  }
  expect(maskSecrets(`postgres://app:${S.repeat(100)}@db`, 200)).toBe('postgres://***…');
});

test('no form of argument stores a secret', () => {
  const url = `https://a:${S}@b.example/?key=${S}`;
  const values = [
    { [url]: 1 },
    { a: { b: { c: { d: { [url]: 1 } } } } },
    [{ name: 'DB_PASSWORD', value: S }],
    new Map([[url, [['cookie', S]]]]),
    new Headers({ authorization: S }),
    new Request('https://b.example', { headers: { cookie: S } }),
    new URL(url),
    new URLSearchParams({ password: S }),
    parse(url),
    ['--password', S],
    Symbol(url),
    new Error(url, { cause: new Error(url) }),
    'X-Api-Key',
    S,
  ];
  for (const args of ['values', 'shapes']) {
    expect(describeArguments(values, { args, maxLength: 4096 }).join('\n')).not.toContain(S);
  }
  expect(describeArguments([['reset your password', 'today']], { args: 'values' })).toEqual([
    '["reset your password", "today"]',
  ]);
});

test("an error's type and stack are masked like its message", () => {
  const error = Object.assign(new Error(`token=${S}`), { name: `Refused token=${S}` });
  error.stack = `Error\n    at a (https://b.example/c.js:1:2)\nCaused by: Error: no postgres://a:${S}@db`;
  expect(describeThrown(error, {})).toEqual({
    type: 'Refused token=***',
    message: 'token=***',
    stack: '    at a (https://b.example/c.js:1:2)\nCaused by: Error: no postgres://a:***@db',
  });
});
