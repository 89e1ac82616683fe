import { readFileSync } from 'node:fs';

export class UsageError extends Error {
  constructor(message, exitCode) {
    super(message);
    this.exitCode = exitCode;
  }
}

const SWITCHES = ['no-autoupdate', 'hello-world', 'version', 'v'];
const SHARED_FLAGS = ['url', 'protocol', 'hello-world'];
const RUN_FLAGS = [...SHARED_FLAGS, 'token', 'token-file'];
const TUNNEL_FLAGS = [
  ...SHARED_FLAGS,
  ...[
    'no-autoupdate',
    'metrics',
    'output',
    'grace-period',
    'config',
    'pidfile',
    'loglevel',
    'edge-ip-version',
    'retries',
  ],
];
const VARIABLES = {
  url: 'TUNNEL_URL',
  protocol: 'TUNNEL_TRANSPORT_PROTOCOL',
  metrics: 'TUNNEL_METRICS',
  output: 'TUNNEL_LOG_OUTPUT',
  pidfile: 'TUNNEL_PIDFILE',
  loglevel: 'TUNNEL_LOGLEVEL',
  token: 'TUNNEL_TOKEN',
  'token-file': 'TUNNEL_TOKEN_FILE',
  'grace-period': 'TUNNEL_GRACE_PERIOD',
};
const HELP =
  'NAME:\n   cloudflared tunnel - Use Cloudflare Tunnel to expose private services to the Internet';
const SEE_HELP = "See 'cloudflared tunnel run --help'.";

export function readFlags(argv, env) {
  const words = [...argv];
  const given = takeFlags(words, [...TUNNEL_FLAGS, 'version', 'v']);
  if (given.version || given.v || words[0] === 'version') return { version: true };
  if (words[0] === 'tunnel') words.shift();
  Object.assign(given, takeFlags(words, TUNNEL_FLAGS));
  const named = words[0] === 'run';
  if (named) Object.assign(given, takeFlags(words.slice(1), RUN_FLAGS));
  for (const [flag, variable] of Object.entries(VARIABLES)) if (env[variable]) given[flag] ??= env[variable];

  if (!named && !given.url && !given['hello-world']) {
    throw new UsageError(
      'You did not specify any valid additional argument to the cloudflared tunnel command.',
      1,
    );
  }
  const protocol = given.protocol ?? (named ? 'auto' : 'quic');
  if (!['auto', 'quic', 'http2'].includes(protocol)) throw new UsageError(`Unknown protocol ${protocol}`, 1);
  const token = named
    ? (given.token ?? (given['token-file'] && read(given['token-file']).trim()))
    : undefined;
  return {
    ...given,
    given,
    protocol,
    token,
    credentials: named ? decodeToken(token) : undefined,
    url: given['hello-world'] ? 'http_status:200' : given.url,
    ingress: given.config && /service"?:\s*"?([^\s",}]+)/.exec(read(given.config))?.[1],
    gracePeriodMs: milliseconds(given['grace-period'] ?? '30s'),
  };
}

/** Consumes flags up to the next subcommand, each of which has its own set, as in Go's flag package. */
function takeFlags(words, allowed) {
  const flags = {};
  while (words[0]?.startsWith('-')) {
    const [, name, inline] = /^--?([^=]*)(?:=(.*))?$/s.exec(words.shift());
    if (!allowed.includes(name)) throw incorrectUsage(`flag provided but not defined: -${name}`);
    flags[name] = SWITCHES.includes(name) ? inline !== 'false' : (inline ?? words.shift());
    if (flags[name] === undefined) throw incorrectUsage(`flag needs an argument: -${name}`);
  }
  return flags;
}

function incorrectUsage(reason) {
  return new UsageError(`Incorrect Usage: ${reason}\n\n${HELP}`, 0);
}

function read(path) {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    throw new UsageError(`open ${path}: no such file or directory`, 1);
  }
}

function decodeToken(token) {
  try {
    const { a, s, t } = JSON.parse(Buffer.from(token, 'base64').toString());
    if (a && s && t) return { tunnelId: t };
  } catch {
    // Reported below, in the same words as a token with missing fields.
  }
  throw new UsageError(`Provided Tunnel token is not valid.\n${SEE_HELP}`, 255);
}

function milliseconds(duration) {
  const parts = [...duration.matchAll(/([\d.]+)(ms|s|m)/g)];
  if (parts.length === 0 && duration !== '0') {
    throw incorrectUsage(`invalid value "${duration}" for flag -grace-period: parse error`);
  }
  return parts.reduce((sum, [, amount, unit]) => sum + amount * { ms: 1, s: 1000, m: 60_000 }[unit], 0);
}
