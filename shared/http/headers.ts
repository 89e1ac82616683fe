import { sameText } from '../base/text.ts';

export const MASK = '••••••••';

const CREDENTIAL = /authorization|cookie|token|secret|password|credential|api[-_]?key|jwt|^key$/i;

export function headerValue(headers: HeaderList, name: string): string | undefined {
  const wanted = name.toLowerCase();
  return headers.find(([key]) => key.length === wanted.length && key.toLowerCase() === wanted)?.[1];
}

export function withoutHeaders(headers: HeaderList, names: string[]): HeaderList {
  const unwanted = new Set(names.map((name) => name.toLowerCase()));
  return headers.filter(([name]) => !unwanted.has(name.toLowerCase()));
}

/** Replaces the header, or adds it. */
export function withHeader(headers: HeaderList, name: string, value: string): HeaderList {
  return [...withoutHeaders(headers, [name]), [name, value]];
}

/** `known` are the names of those that hold one although they do not sound like it. */
export function isCredential(name: string, known: string[] = []): boolean {
  return CREDENTIAL.test(name) || known.some((other) => sameText(other, name));
}

export function maskCredentials(headers: HeaderList, known: string[]): HeaderList {
  return headers.map(([name, value]) => [name, isCredential(name, known) ? MASK : value]);
}

export function maskQuery(path: string): string {
  return path.replace(/([?&])([^=&?]*)=[^&]*/g, (field, lead: string, name: string) =>
    isCredential(name) ? `${lead}${name}=${MASK}` : field,
  );
}

export function isFormEncoded(headers: HeaderList): boolean {
  return /^application\/x-www-form-urlencoded/i.test(headerValue(headers, 'content-type') ?? '');
}

/** In the order and letter case they arrived in. */
export type HeaderList = [name: string, value: string][];
