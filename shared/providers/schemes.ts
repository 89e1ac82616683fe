/** Where a value is: `header:NAME` or `body:dotted.path`. */
export type Locator = string;

interface Placed {
  header: string;
  /** What stands before the value in the header. */
  prefix: string;
  /** Applies only to secrets of this form. */
  forSecrets?: RegExp;
}

export interface Signature extends Placed {
  type: 'signature';
  algorithm: 'sha256' | 'sha1' | 'sha512';
  encoding: 'hex' | 'base64';
  /** With `{body}`, `{timestamp}` and `{id}`. `{payload}` is the body, or a form's decoded `payload` field. */
  signed: string;
  key: 'text' | 'base64';
  /** Between the entries of a header that may hold several. */
  separator?: string;
  idHeader?: string;
  /** `entry:t=` is an entry of the signature header itself. The first place that has a value counts. */
  timestamp?: { at: Locator[]; unitMs: number; maxAgeSeconds: number };
}

export interface Token extends Placed {
  type: 'token';
}

export type Proof = Signature | Token;

export interface Provider {
  label: string;
  /** Any one of them proves a request. None means that nothing is checked. */
  proofs: Proof[];
  /** Sent as well, and so renewed when signing, but never trusted. */
  companions?: Signature[];
  /** Alternatives. The parts of one are joined, and all must be present. */
  id: Locator[][];
  event: Locator[];
  action?: Locator[];
  /** The content types that need not be JSON. */
  alsoSends?: RegExp;
  /** Whether the sender makes up the secret, or the user does. */
  issuesSecret?: boolean;
  /** Where in the sender's settings the URL goes. */
  where: string;
  handshake?: 'slack' | 'standard';
}

export function hmac(header: string, details: Partial<Signature> = {}): Signature {
  return {
    type: 'signature',
    header,
    prefix: '',
    algorithm: 'sha256',
    encoding: 'hex',
    signed: '{body}',
    key: 'text',
    ...details,
  };
}

export function token(header: string, prefix = ''): Token {
  return { type: 'token', header, prefix };
}

export const withinFiveMinutes = (...at: Locator[]) => ({ at, unitMs: 1000, maxAgeSeconds: 300 });

/** The Standard Webhooks scheme, under `webhook-` or `svix-` headers. */
export function standardWebhooks(family: string): Signature {
  return hmac(`${family}-signature`, {
    prefix: 'v1,',
    separator: ' ',
    encoding: 'base64',
    key: 'base64',
    signed: '{id}.{timestamp}.{body}',
    idHeader: `${family}-id`,
    timestamp: withinFiveMinutes(`header:${family}-timestamp`),
  });
}
