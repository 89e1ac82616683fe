#!/usr/bin/env node
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { joinEdge } from './edge-channel.js';
import { readFlags, UsageError } from './flags.js';
import { createLink } from './link.js';
import { createLog } from './log.js';
import * as messages from './messages.js';
import { startMetrics } from './metrics.js';
import { startProxy } from './proxy.js';

let flags;
try {
  flags = readFlags(process.argv.slice(2), process.env);
} catch (error) {
  if (!(error instanceof UsageError)) throw error;
  // The real one reports a misplaced flag on stdout, and calls it success.
  (error.exitCode === 0 ? process.stdout : process.stderr).write(`${error.message}\n`);
  process.exit(error.exitCode);
}
if (flags.version) {
  process.stdout.write(`${messages.VERSION_LINE}\n`);
  process.exit(0);
}

const log = createLog(flags);
const connectorId = randomUUID();

async function exit(code, lastWords) {
  if (lastWords) log.bare(lastWords);
  await log.flushed();
  process.exit(code);
}

messages.logStart(log, flags);
const edge = await joinEdge(process.env.SIM_EDGE_URL).catch(() =>
  exit(1, messages.logRefusal(log, flags, 'offline')),
);
const proxy = await startProxy({ log, connectorId });
edge.send('hello', {
  pid: process.pid,
  argv: process.argv.slice(2),
  env: Object.fromEntries(Object.entries(process.env).filter(([name]) => name.startsWith('TUNNEL_'))),
  token: flags.credentials && flags.token,
  protocol: flags.protocol === 'http2' ? 'http2' : 'quic',
  proxyOrigin: proxy.origin,
});

const [grant] = await once(edge, 'grant');
log.splitLines(grant.splitLines);
if (grant.refusal) await exit(1, messages.logRefusal(log, flags, grant.refusal));

const ingress = flags.config ? flags.ingress : grant.defaultIngress;
const service = grant.dashboardService ?? ingress ?? flags.url ?? 'http_status:503';
proxy.serve(service);

const link = createLink({ edge, log, flags, onFirstConnection });
function onFirstConnection() {
  if (flags.credentials) messages.logRemoteConfig(log, grant.hostname, service);
}

// Installed only now: a signal before the URL, like a second signal, kills the real one outright.
const signals = { SIGINT: 'interrupt', SIGTERM: 'terminated' };
for (const signal of Object.keys(signals)) process.on(signal, grant.ignoreSignals ? () => {} : shutDown);
async function shutDown(signal) {
  for (const name of Object.keys(signals)) process.off(name, shutDown);
  log.info(`Initiating graceful shutdown due to signal ${signals[signal]} ...`);
  link.unregister();
  await proxy.drained(flags.gracePeriodMs);
  log.info('Tunnel server stopped');
  log.info('Metrics server stopped');
  await exit(0);
}

messages.logBanner(log, flags, { hostname: grant.hostname, connectorId });
const metricsAddress = await startMetrics(flags.metrics, {
  connectorId,
  quickHostname: flags.credentials ? '' : grant.hostname,
  readyConnections: link.readyConnections,
}).catch((error) => exit(1, `Error opening metrics server listener: ${error.message}`));
log.info(`Starting metrics server on ${metricsAddress}/metrics`);
edge.send('serving', { service, metricsUrl: `http://${metricsAddress}` });
link.dial();
