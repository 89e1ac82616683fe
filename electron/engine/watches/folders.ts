import { fileURLToPath } from 'node:url';
import { expandHome } from '../util/files.ts';

export function looksLikeFolder(text: string): boolean {
  return /^(\.{1,2}$|~|\.{0,2}[/\\]|[a-z]:[/\\]|file:)/i.test(text) || text.includes('\\');
}

/** The path with this platform's slashes. Off Windows a backslash is legal in a name, but far rarer than a pasted one. */
export function folderFrom(text: string): string {
  const path = /^file:\/\/\//i.test(text) ? fileURLToPath(text) : text;
  return expandHome(process.platform === 'win32' ? path : path.replaceAll('\\ ', ' ').replaceAll('\\', '/'));
}
