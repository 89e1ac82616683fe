import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatBody, indentJson } from './format.ts';

test('formatting changes no value', () => {
  expect(indentJson('{"id":9007199254740993,"n":1.0,"e":1E400,"s":"\\u00e9","id":[]}')).toBe(
    '{\n  "id": 9007199254740993,\n  "n": 1.0,\n  "e": 1E400,\n  "s": "\\u00e9",\n  "id": []\n}',
  );
});

test('it lays JSON out as JSON.stringify does', () => {
  fc.assert(
    fc.property(
      fc.jsonValue({ stringUnit: 'binary', maxDepth: 6 }),
      (value) => indentJson(JSON.stringify(value)) === JSON.stringify(value, null, 2),
    ),
    { seed: 20261220, numRuns: 500 },
  );
});

test('forms are decoded, and binary becomes a hex dump', () => {
  const format = (bytes, isForm = false) => formatBody({ bytes: Buffer.from(bytes), isForm, pretty: true });
  expect(format('payload=%7B%22a%22%3A1%7D', true).text).toBe('{\n  "a": 1\n}');
  expect(format('a=b+c&d=%26', true).text).toBe('a = b c\nd = &');
  expect(format([0xff, 0x41])).toMatchObject({
    kind: 'binary',
    text: expect.stringMatching(/^000000 {2}ff 41 +\.A$/),
  });
});
