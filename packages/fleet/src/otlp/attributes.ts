/** What metrics and traces share: attributes, and the envelope of a resource. */
import type { FunctionId } from '@kronicler/query';
import { message, string, varint } from './protobuf.ts';

type AttributeValue = string | number | boolean | string[];
/** Those that are undefined or empty are left out. Numbers are whole, and not negative. */
export type Attributes = Record<string, AttributeValue | undefined>;

function anyValue(value: AttributeValue): Buffer {
  if (typeof value === 'string') return string(1, value);
  if (typeof value === 'boolean') return varint(2, Number(value));
  if (typeof value === 'number') return varint(3, value);
  return message(5, ...value.map((each) => message(1, anyValue(each))));
}

export function attributes(field: number, given: Attributes): Buffer[] {
  return Object.entries(given).flatMap(([key, value]) =>
    value === undefined || value === '' ? [] : message(field, string(1, key), message(2, anyValue(value))),
  );
}

export function functionAttributes({ name, file }: FunctionId): Attributes {
  return { 'code.function.name': name, 'code.file.path': file };
}

/** One resource's part of a request. `items` are metrics or spans, each as field 2 of its scope. */
export function ofResource(resource: Attributes, items: Buffer[]): Buffer {
  const labels = { ...resource, 'service.name': resource['service.name'] || 'unknown_service:node' };
  const scope = message(2, message(1, string(1, 'kronicler')), Buffer.concat(items));
  return message(1, message(1, ...attributes(1, labels)), scope);
}
