import { brotliCompressSync, brotliDecompressSync, constants } from 'node:zlib';
import type { HeaderList } from '#shared/domain/delivery.ts';

export interface StoredRequest {
  /** With its query. */
  path: string;
  headers: HeaderList;
  body: Uint8Array;
}

const NEWLINE = 0x0a;

/** Brotli over one line of JSON for the path and headers, then the body's exact bytes. */
export function packRequest({ path, headers, body }: StoredRequest): Buffer {
  const plain = Buffer.concat([Buffer.from(`${JSON.stringify({ path, headers })}\n`), body]);
  return brotliCompressSync(plain, { params: { [constants.BROTLI_PARAM_QUALITY]: 1 } });
}

export function unpackRequest(packed: Uint8Array): StoredRequest {
  const plain = brotliDecompressSync(packed);
  const end = plain.indexOf(NEWLINE);
  const head = JSON.parse(plain.toString('utf8', 0, end)) as Omit<StoredRequest, 'body'>;
  return { ...head, body: plain.subarray(end + 1) };
}
