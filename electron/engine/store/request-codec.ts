import { brotliCompressSync, brotliDecompressSync, constants } from 'node:zlib';
import type { HeaderList, Verdict } from '#shared/domain/delivery.ts';
import type { Sender } from '#shared/providers/table.ts';

export interface StoredRequest {
  /** With its query. */
  path: string;
  headers: HeaderList;
  body: Uint8Array;
  /** Absent for this installation's own GitHub hooks. Kept, so that the request can still be read once its endpoint is gone. */
  endpoint?: Sender & { id: string };
  verdicts?: Verdict[];
}

const NEWLINE = 0x0a;

/** Brotli over one line of JSON for everything but the body, then the body's exact bytes. */
export function packRequest({ body, ...head }: StoredRequest): Buffer {
  const plain = Buffer.concat([Buffer.from(`${JSON.stringify(head)}\n`), body]);
  return brotliCompressSync(plain, { params: { [constants.BROTLI_PARAM_QUALITY]: 1 } });
}

export function unpackRequest(packed: Uint8Array): StoredRequest {
  const plain = brotliDecompressSync(packed);
  const end = plain.indexOf(NEWLINE);
  const head = JSON.parse(plain.toString('utf8', 0, end)) as Omit<StoredRequest, 'body'>;
  return { ...head, body: plain.subarray(end + 1) };
}
