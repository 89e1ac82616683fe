const VERSION = '2026.8.2';
export const VERSION_LINE = `cloudflared version ${VERSION} (built 2026-08-12-1021 UTC)`;

export function logStart(log, flags) {
  if (flags.credentials) return log.info('Starting tunnel', { tunnelID: flags.credentials.tunnelId });
  log.info(
    'Thank you for trying Cloudflare Tunnel. Doing so, without a Cloudflare account, is a quick way to experiment and try it out. However, be aware that these account-less Tunnels have no uptime guarantee, are subject to the Cloudflare Online Services Terms of Use (https://www.cloudflare.com/website-terms/).',
  );
  log.info('Requesting new quick Tunnel on trycloudflare.com...');
}

/** Returns the bare line that the process ends on. */
export function logRefusal(log, flags, refusal) {
  if (flags.credentials) {
    return 'Could not lookup srv records on _v2-origintunneld._tcp.argotunnel.com: lookup _v2-origintunneld._tcp.argotunnel.com: no such host';
  }
  if (refusal === 'offline') {
    return 'failed to request quick Tunnel: Post "https://api.trycloudflare.com/tunnel": dial tcp: lookup api.trycloudflare.com: no such host';
  }
  if (refusal === 'provisioning') return 'quick tunnel provisioning failed with status 429';
  const error = "invalid character 'e' looking for beginning of value";
  log.error('Error unmarshaling QuickTunnel response: error code: 1015', {
    error,
    status_code: '429 Too Many Requests',
  });
  return `failed to unmarshal quick Tunnel: ${error}`;
}

export function logBanner(log, flags, { hostname, connectorId }) {
  if (!flags.credentials) {
    const border = `+${'-'.repeat(92)}+`;
    const boxed = (text) => `|  ${text.padEnd(88)}  |`;
    log.info(border);
    log.info(
      boxed('Your quick Tunnel has been created! Visit it at (it may take some time to be reachable):'),
    );
    log.info(boxed(`https://${hostname}`));
    log.info(border);
  }
  if (!flags.config) {
    log.info(
      'Cannot determine default configuration path. No file [config.yml config.yaml] in [~/.cloudflared /etc/cloudflared]',
    );
  }
  const settings = Object.entries(flags.given).map(
    ([key, value]) => `${key}:${key === 'token' ? '*****' : value}`,
  );
  log.info(`Version ${VERSION} (Checksum ${'5c1f'.repeat(16)})`);
  log.info('GOOS: linux, GOVersion: go1.26.1, GoArch: amd64');
  log.info(`Settings: map[${settings.sort().join(' ')}]`);
  log.info(`Generated Connector ID: ${connectorId}`);
  log.info(`Initial protocol ${flags.protocol === 'http2' ? 'http2' : 'quic'}`);
}

export function logRemoteConfig(log, hostname, service) {
  const config = {
    ingress: [{ hostname, service }, { service: 'http_status:404' }],
    'warp-routing': { enabled: false },
  };
  log.info('Updated to new configuration', { config: JSON.stringify(config), version: 1 });
}

export const connection = (connIndex = 0) => ({ connIndex, event: 0, ip: `198.41.200.${13 + connIndex}` });

export function logLoss(log, protocol) {
  if (protocol === 'http2') {
    log.info('Lost connection with the edge', { connIndex: 0 });
    return log.error('Connection terminated', { error: 'connection with edge closed', connIndex: 0 });
  }
  const timeout = 'timeout: no recent network activity';
  log.error('failed to accept incoming stream requests', {
    error: `failed to accept QUIC stream: ${timeout}`,
    ...connection(),
  });
  log.error('failed to run the datagram handler', { error: timeout, ...connection() });
  logServeFailure(log, 'accept stream listener');
}

export function logFailedDial(log, protocol, state) {
  const fail = (message, error) => log.error(message, { error, ...connection() });
  if (state === 'down' && protocol === 'quic') {
    fail(
      'Failed to dial a quic connection',
      'failed to dial to edge with quic: timeout: no recent network activity',
    );
  } else if (state === 'down') {
    fail(
      'Unable to establish connection with Cloudflare edge',
      'DialContext error: dial tcp 198.41.200.13:7844: i/o timeout',
    );
  } else if (protocol === 'quic') {
    // Over QUIC the reason for a refused registration never reaches the log.
    logServeFailure(log, 'control stream');
  } else {
    fail(
      'Register tunnel error from server side',
      `Unauthorized: ${state === 'reaped' ? 'Tunnel not found' : 'Invalid tunnel secret'}`,
    );
  }
}

function logServeFailure(log, part) {
  const fields = { error: `${part} encountered a failure while serving`, ...connection() };
  log.error('failed to serve tunnel connection', fields);
  log.error('Serve tunnel error', fields);
}
