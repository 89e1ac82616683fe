import type { Call, Reply } from './http.ts';

export const pageSize = ({ query }: Call) => Math.min(Math.max(Number(query.get('per_page')) || 30, 1), 100);

export function link({ url }: Call, rel: string, parameter: string, value: string | number) {
  const target = new URL(url);
  target.searchParams.set(parameter, String(value));
  return `<${target}>; rel="${rel}"`;
}

/** `wrap` is for the lists that GitHub puts inside an object. */
export function paged<T>(
  call: Call,
  items: T[],
  shape: (item: T) => unknown,
  wrap = (page: unknown[]): unknown => page,
): Reply {
  const size = pageSize(call);
  const page = Math.max(Number(call.query.get('page')) || 1, 1);
  const last = Math.ceil(items.length / size);
  const links = [
    page > 1 && link(call, 'prev', 'page', page - 1),
    page < last && link(call, 'next', 'page', page + 1),
    page < last && link(call, 'last', 'page', last),
    page > 1 && link(call, 'first', 'page', 1),
  ].filter(Boolean);
  return {
    status: 200,
    body: wrap(items.slice((page - 1) * size, page * size).map(shape)),
    headers: links.length > 0 ? { link: links.join(', ') } : {},
  };
}
