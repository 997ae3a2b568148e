/** `@capture` in code that no plugin has seen. */
import ts from 'typescript';
import { describe, expect, test } from 'vitest';
import { writeFiles } from '../support/project.ts';
import { inMs, program } from './program.ts';

const SOURCE = `
import { capture } from 'kronicler';

@capture
class Cart {
  items = [3, 4];
  total(tax: number, _unused: string) { work(1); return this.sum() + tax; }
  sum() { work(2); return this.items[0] + this.items[1]; }
  static empty() { return new Cart(); }
}

class Orders {
  @capture async save(fail: boolean) { await sleep(10); if (fail) throw new RangeError('full'); return 'saved'; }
  @capture({ name: 'checkout', settle: true }) pay() { return sleep(20); }
  @capture() get size() { work(3); return 5; }
  @capture *ids() { yield 1; work(4); yield 2; }
  @capture async *pages() { await sleep(5); yield 1; }
}
class RushOrders extends Orders {}

const orders = new RushOrders();
const pages = [];
for await (const page of orders.pages()) pages.push(page);
await orders.pay();
console.log(JSON.stringify([
  Cart.empty().total(1, ''), Cart.prototype.total.name, Cart.prototype.total.length, orders.save.constructor.name,
  await orders.save(false), await orders.save(true).catch(String), orders.size, [...orders.ids()], pages,
]));`;
const PRINTED = '[8,"total",2,"AsyncFunction","saved","RangeError: full",5,[1,2],[1]]\n';

describe.for([
  ['standard decorators', false],
  ['experimentalDecorators', true],
])('under %s', ([, experimentalDecorators]) => {
  function compile() {
    const compilerOptions = { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ESNext, experimentalDecorators };
    return ts.transpileModule(SOURCE, { compilerOptions }).outputText;
  }

  function compiled() {
    const app = program('');
    writeFiles(app.dir, { 'main.js': compile() });
    return app;
  }

  test('it wraps classes, methods, accessors and generators', async () => {
    const app = compiled();
    expect(await app.succeedInVirtualTime()).toBe(PRINTED);
    expect(inMs(await app.paths())).toEqual({
      'Cart.empty': [1, 0, 0, 0],
      'Cart.total': [1, 3, 1, 3],
      'Cart.total/Cart.sum': [1, 2, 2, 2],
      'Orders.save': [2, 20, 20, 0],
      checkout: [1, 20, 20, 0],
      'Orders.get size': [1, 3, 3, 3],
      'Orders.ids': [1, 4, 4, 4],
      'Orders.pages': [1, 5, 5, 0],
    });
    expect((await app.stats())['Orders.save']).toMatchObject({ file: 'main.js', errors: 1 });
  });

  test('a glob over the compiled file does not count its calls twice', async () => {
    const app = program(compile(), { include: 'main.js' });
    expect(await app.succeedInVirtualTime()).toBe(PRINTED);
    const { functions } = await app.read('stats');
    const calls = ['.total', '.save', '.get size', '.ids', '.pages', 'checkout'].flatMap((ending) =>
      functions.filter(({ name }) => name.endsWith(ending)).map((found) => found.calls),
    );
    expect(calls).toEqual([1, 2, 1, 1, 1, 1]);
  });

  test('it does nothing when disabled', async () => {
    const app = compiled();
    expect(await app.succeedInVirtualTime({ KRONICLER_ENABLED: 'false' })).toBe(PRINTED);
    expect(await app.stats()).toEqual({ dropped: 0 });
  });
});
