/**
 * Writes a random program of plain, async and generator functions, the same one for the same seed.
 *
 * A function calls only later ones, so every program ends. Each passes its call path on as an argument, so the program
 * itself knows the tree that Kronicler should record.
 */

type Kind = 'plain' | 'async' | 'generator' | 'async generator';

export interface ProgramTraits {
  /** Generators may yield while they close, and so never finish. Such calls have no rows. */
  abandons: boolean;
  using: boolean;
}

interface Place {
  index: number;
  depth: number;
  /** The labels of the loops around it. */
  loops: string[];
  inFinally: boolean;
}

const KINDS: Kind[] = ['plain', 'async', 'async', 'generator', 'async generator'];
const FUNCTIONS = 6;
const MAX_DEPTH = 3;

/** What generated programs import. None of it is captured. */
export const SUPPORT = `// @capture-ignore-file
export const paths = {};
let events = [];
let tick = 0;
let ticksLeft = 0;
let waiting = 0;
const count = () => { tick++; if (--ticksLeft > 0) Promise.resolve().then(count); };
const countTicks = () => { if (ticksLeft === 0) Promise.resolve().then(count); ticksLeft = 200; };
export const log = (value) => { events.push(tick + ':' + (Object(value) === value ? typeof value : value)); return value; };
export const enter = (caller, name) => { const path = caller + '/' + name; paths[path] = (paths[path] ?? 0) + 1; return path; };
export const flip = () => events.length % 3 === 0;
export const fail = (value) => { throw value; };
export const later = (value) => new Promise((resolve) => {
  waiting++;
  setImmediate(() => { waiting--; countTicks(); resolve(value); });
});
export const thenable = (value, fails) => ({ then(resolve, reject) { log('then'); (fails ? reject : resolve)(value); } });
export const resource = (id, fails) => ({ [Symbol.dispose]() { log(id); if (fails) throw id; } });
export const asyncResource = (id, fails) => ({ async [Symbol.asyncDispose]() { await log(id); if (fails) throw id; } });
const attempt = (step) => { try { return step(); } catch (error) { log(error); } };
export const steer = (iterator, how) => {
  for (const method of ['next', how, 'return']) log(attempt(() => iterator[method](method))?.value);
};
export const steerAsync = (iterator, how) =>
  Promise.all(['next', how, 'return'].map((method) => iterator[method](method).then((step) => log(step.value), log)));
export async function run(name, start) {
  events = [];
  tick = 0;
  countTicks();
  const unhandled = (reason) => log('unhandled ' + reason);
  process.on('unhandledRejection', unhandled);
  await start().then(log, log);
  do await new Promise(setImmediate); while (waiting > 0);
  process.off('unhandledRejection', unhandled);
  console.log(name, events.join(' '));
}
`;

/** Declares the functions `<prefix>0` and up. `<prefix>0('')` starts the program and returns a promise. */
export function generateProgram(seed: number, prefix: string, traits: ProgramTraits): string {
  let state = Math.imul(seed, 0x9e3779b1) | 1;
  function below(bound: number): number {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 8) % bound;
  }
  const pick = <T>(items: T[]): T => items[below(items.length)];
  /** Runs one of the makers. A false entry is a shape that is not allowed here. */
  const oneOf = (makers: (false | (() => string))[]): string => pick(makers.filter((maker) => maker !== false))();
  let lastId = 0;
  const id = () => ++lastId;

  const kinds = Array.from({ length: FUNCTIONS }, (_, index): Kind => (index === 0 ? 'async' : pick(KINDS)));
  const isAsync = (at: Place) => kinds[at.index].startsWith('async');
  const yields = (at: Place) => kinds[at.index].endsWith('generator') && (traits.abandons || !at.inFinally);
  const deeper = (at: Place, changes = {}): Place => ({ ...at, depth: at.depth + 1, ...changes });

  /** The maker of a call to a later function of this kind, passed through `use`; false if there is none. */
  function calling(at: Place, kind: Kind, use: (call: string) => string) {
    const callees = kinds.flatMap((other, index) => (other === kind && index > at.index ? [index] : []));
    return callees.length > 0 && (() => use(`${prefix}${pick(callees)}(me)`));
  }

  /** Something to await or to return from an async function. */
  function pending(at: Place): string {
    return oneOf([
      () => value(deeper(at)),
      () => `Promise.resolve(${id()})`,
      () => `${pick(['Promise.reject', 'later', 'later'])}(${id()})`,
      () => `thenable(${id()}, ${below(4) === 0})`,
      () => `thenable(thenable(${id()}))`,
      calling(at, 'async', (call) => call),
      calling(at, 'async', (call) => call),
      calling(at, 'async', (call) => `Promise.all([${call}, ${call}])`),
      calling(at, 'async generator', (call) => `steerAsync(${call}, '${pick(['next', 'throw', 'return'])}')`),
    ]);
  }

  function value(at: Place): string {
    const inner = deeper(at);
    if (at.depth > MAX_DEPTH + 1) return `log(${id()})`;
    const isAsyncGenerator = isAsync(at) && yields(at);
    return oneOf([
      () => `log(${id()})`,
      () => `(${value(inner)}, ${value(inner)})`,
      () => `(flip() ? ${value(inner)} : ${below(4) === 0 ? `fail(${id()})` : id()})`,
      calling(at, 'plain', (call) => call),
      calling(at, 'generator', (call) => `[...${call}].length`),
      isAsync(at) && (() => `log(await ${pending(inner)})`),
      isAsync(at) && (() => `((await ${pending(inner)}) + '' + await ${pending(inner)})`),
      yields(at) && (() => `log(yield ${pick([value(inner), ''])})`),
      yields(at) && calling(at, 'generator', (call) => (isAsync(at) ? `(yield* [...${call}])` : `(yield* ${call})`)),
      isAsyncGenerator && (() => `(yield ${pending(inner)})`),
      isAsyncGenerator && calling(at, 'async generator', (call) => `(yield* ${call})`),
    ]);
  }

  function loop(at: Place, head: string): string {
    const label = `loop${id()}`;
    return `${label}: ${head} ${block(deeper(at, { loops: [...at.loops, label] }))}`;
  }

  function tryStatement(at: Place): string {
    const body = block(deeper(at));
    // An error from the clean-up of a generator that is being closed must not let it go on to yield.
    const mustEnd = !traits.abandons && yields(at) && /finally|for |using|yield\*/.test(body);
    const handler = () =>
      ` catch (error) { log(error); ${mustEnd ? `${statement(deeper(at, { inFinally: true }))} return;` : statement(deeper(at))} }`;
    const finalizer = () => ` finally ${block(deeper(at, { inFinally: true }))}`;
    return `try ${body}${oneOf([handler, handler, finalizer, () => handler() + finalizer()])}`;
  }

  function usingBlock(at: Place): string {
    const make = (maker) => `r${id()} = ${maker}(${id()}, ${below(6) === 0})`;
    const declaration = oneOf([
      () => `using ${make('resource')}`,
      isAsync(at) && (() => `await using ${make('asyncResource')}`),
      isAsync(at) && (() => `await using ${make('resource')}, ${make('asyncResource')}`),
    ]);
    return `{ ${declaration}; ${statement(deeper(at))} }`;
  }

  function statement(at: Place): string {
    const nests = at.depth < MAX_DEPTH;
    const leave = () => (isAsync(at) ? pending(at) : pick([value(at), '']));
    return oneOf([
      () => `${value(at)};`,
      () => `log(${value(at)});`,
      () => `if (flip()) return ${leave()};`,
      () => `if (flip() && flip(log(${id()}))) throw ${id()};`,
      at.loops.length > 0 && (() => `if (flip()) ${pick(['break', 'continue'])} ${pick(at.loops)};`),
      calling(at, 'async', (call) => `${call}.then(log, log);`),
      calling(at, 'generator', (call) => `steer(${call}, '${pick(['next', 'throw', 'return'])}');`),
      isAsync(at) && (() => `await ${pending(at)};`),
      yields(at) && (() => `yield ${value(deeper(at))};`),
      nests && (() => tryStatement(at)),
      nests && (() => tryStatement(at)),
      nests && (() => loop(at, 'for (const item of [1, 2])')),
      nests && calling(at, 'generator', (call) => loop(at, `for (const item of ${call})`)),
      nests && isAsync(at) && calling(at, 'async generator', (call) => loop(at, `for await (const item of ${call})`)),
      nests && isAsync(at) && (() => loop(at, `for await (const item of [later(${id()}), ${id()}])`)),
      nests && traits.using && (() => usingBlock(at)),
    ]);
  }

  function statements(at: Place, most: number): string {
    return Array.from({ length: 1 + below(most) }, () => statement(at)).join('\n');
  }
  const block = (at: Place) => `{\n${statements(at, 2)}\n}`;

  const functions = kinds.map((kind, index) => {
    const at: Place = { index, depth: 0, loops: [], inFinally: false };
    const head = `${isAsync(at) ? 'async ' : ''}function${kind.endsWith('generator') ? '*' : ''} ${prefix}${index}`;
    // The first function tries every other, so that an early throw does not leave them all unrun.
    const body = index > 0 ? statements(at, 4) : kinds.slice(1).map(tryOut).join('\n');
    const last = below(2) === 0 ? `\nreturn ${isAsync(at) ? pending(at) : value(at)};` : '';
    // tsc's checker crashes on inferring the types of some of these.
    return `/** @returns {any} */ ${head}(caller)${traits.using ? ': any' : ''} {\nconst me = enter(caller, '${prefix}${index}');\n${body}${last}\n}\n`;
  });

  function tryOut(kind: Kind, position: number): string {
    const call = `${prefix}${position + 1}(me)`;
    const use = kind.endsWith('generator') ? `for await (const item of ${call}) log(item);` : `log(await ${call});`;
    return `try { ${use} } catch (error) { log(error); }`;
  }

  return functions.join('');
}
