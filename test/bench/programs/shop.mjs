/** A JSON service's own code: it quotes a cart, with lookups that are asynchronous as a database's would be. */
import { setImmediate as roundTrip } from 'node:timers/promises';

const products = new Map(
  Array.from({ length: 500 }, (_, id) => [id, { id, title: `Product ${id}`, cents: 199 + id * 37, grams: 50 + id }]),
);
const customers = new Map(
  Array.from({ length: 100 }, (_, id) => [id, { id, tier: id % 3, country: ['DE', 'FR', 'US'][id % 3] }]),
);
const TAX_RATES = { DE: 0.19, FR: 0.2, US: 0.07 };

async function findCustomer(id) {
  await roundTrip();
  return customers.get(id);
}

async function findProducts(ids) {
  await roundTrip();
  return ids.map((id) => products.get(id));
}

function checkLine(line) {
  if (!products.has(line.product) || !(line.quantity > 0)) throw new Error('Bad line');
}

function checkCart(cart) {
  if (!customers.has(cart.customer) || !Array.isArray(cart.lines)) throw new Error('Bad cart');
  for (const line of cart.lines) checkLine(line);
}

function discountRate(customer, quantity) {
  return customer.tier * 0.02 + (quantity >= 5 ? 0.05 : 0);
}

function formatMoney(cents) {
  return (cents / 100).toFixed(2);
}

function priceLine(customer, product, quantity) {
  const cents = Math.round(product.cents * quantity * (1 - discountRate(customer, quantity)));
  return { title: product.title, quantity, cents, grams: product.grams * quantity, price: formatMoney(cents) };
}

function shippingCents(lines) {
  return 490 + 120 * Math.floor(lines.reduce((grams, line) => grams + line.grams, 0) / 1000);
}

function totals(customer, lines) {
  const net = lines.reduce((cents, line) => cents + line.cents, 0) + shippingCents(lines);
  const tax = Math.round(net * TAX_RATES[customer.country]);
  return { net: formatMoney(net), tax: formatMoney(tax), gross: formatMoney(net + tax) };
}

export async function quote(cart) {
  checkCart(cart);
  const [customer, found] = await Promise.all([
    findCustomer(cart.customer),
    findProducts(cart.lines.map((line) => line.product)),
  ]);
  const lines = cart.lines.map((line, index) => priceLine(customer, found[index], line.quantity));
  return { customer: customer.id, lines, ...totals(customer, lines) };
}
