import { readFile } from 'node:fs/promises';
import { extname } from 'node:path';
import { protocol } from 'electron';

const SCHEME = 'hooktray';
export const APP_URL = `${SCHEME}://app/`;

const TYPES: Record<string, string> = {
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
};

const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self' data:",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

/** Must run before the app is ready. */
export function declareAppScheme(): void {
  protocol.registerSchemesAsPrivileged([
    { scheme: SCHEME, privileges: { standard: true, secure: true, codeCache: true } },
  ]);
}

/** Serves the built renderer, and nothing else, from a scheme that has none of `file:`'s privileges. */
export function serveApp(folder: URL): void {
  protocol.handle(SCHEME, async ({ url }) => {
    const path = new URL(url).pathname.slice(1) || 'index.html';
    const type = TYPES[extname(path)];
    const isOurs = url.startsWith(APP_URL) && /^(assets\/)?\w[\w.-]*$/.test(path);
    const content = isOurs && type ? await readFile(new URL(path, folder)).catch(() => null) : null;
    if (!content) return new Response(null, { status: 404 });
    const headers = {
      'content-type': `${type}; charset=utf-8`,
      'content-security-policy': CONTENT_SECURITY_POLICY,
    };
    return new Response(content, { headers });
  });
}
