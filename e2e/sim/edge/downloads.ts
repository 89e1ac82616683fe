import type { IncomingMessage, ServerResponse } from 'node:http';
import { fileURLToPath } from 'node:url';

export const cloudflaredPath = fileURLToPath(new URL('../cloudflared/cloudflared.js', import.meta.url));

const quoted = (word: string) => `'${word.replaceAll("'", "'\\''")}'`;

/** A shell script that runs the stand-in from wherever it is saved, which a copy of the stand-in would not. */
export const cloudflaredLauncher = Buffer.from(
  `#!/bin/sh\nexec ${quoted(process.execPath)} ${quoted(cloudflaredPath)} "$@"\n`,
);

const RELEASES = '/releases/download';
const ASSETS = '/release-assets';

export function createDownloads(origin: string, isOffline: () => boolean) {
  const files = new Map<string, { bytes: Buffer; cutAfter?: number }>();
  const requests: string[] = [];

  function serve(request: IncomingMessage, response: ServerResponse) {
    const { pathname } = new URL(request.url ?? '/', origin);
    if (isOffline()) return void request.socket.resetAndDestroy();
    const redirected = pathname.startsWith(ASSETS);
    const path = pathname.slice((redirected ? ASSETS : RELEASES).length);
    if (!redirected) requests.push(path);

    const file = files.get(path) ?? files.get(path.replace(/^\/[^/]+/, '/*'));
    if (!file) return void response.writeHead(404).end('Not Found');
    // GitHub hands every release download on to another address.
    if (!redirected) return void response.writeHead(302, { location: origin + ASSETS + path }).end();
    response.writeHead(200, {
      'content-type': 'application/octet-stream',
      'content-length': file.bytes.length,
    });
    if (file.cutAfter === undefined) response.end(file.bytes);
    else response.write(file.bytes.subarray(0, file.cutAfter), () => response.destroy());
  }

  return {
    serve,
    controls: {
      url: origin + RELEASES,
      requests,
      set(version: string, suffix: string, bytes: Buffer | string, { cutAfter }: { cutAfter?: number } = {}) {
        files.set(`/${version}/cloudflared-${suffix}`, { bytes: Buffer.from(bytes), cutAfter });
      },
      clear: () => files.clear(),
    },
  };
}
