import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { connection, logFailedDial, logLoss } from './messages.js';

const DIALS_BEFORE_FALLBACK = 9;
const FALLBACK_RETRY_MS = 20;
const RETRY_MS = 1000;

/** The connection to the edge. The edge decides whether it is up; this acts the part in the log. */
export function createLink({ edge, log, flags, onFirstConnection }) {
  const wanted = flags.credentials ? 4 : 1;
  let protocol = flags.protocol === 'http2' ? 'http2' : 'quic';
  let state;
  let everConnected = false;
  let retryTimer;

  const dial = () => edge.send('dial', { protocol });

  function register() {
    for (let index = 0; index < wanted; index++) {
      log.info('Tunnel connection curve preferences: [X25519MLKEM768 CurveP256]', connection(index));
      log.info('Registered tunnel connection', {
        ...connection(index),
        connection: randomUUID(),
        location: 'lax10',
        protocol,
      });
    }
    if (everConnected) return;
    everConnected = true;
    if (flags.pidfile) writeFileSync(flags.pidfile, String(process.pid));
    onFirstConnection();
  }

  function retry(attempt) {
    const mayFallBack = flags.protocol === 'auto' && protocol === 'quic' && !everConnected;
    if (mayFallBack && attempt > DIALS_BEFORE_FALLBACK) {
      protocol = 'http2';
      state = undefined;
      log.info('Switching to fallback protocol http2', connection());
      return dial();
    }
    logFailedDial(log, protocol, state);
    log.info(`Retrying connection in up to ${attempt < 6 ? `${2 ** attempt}s` : '1m4s'}`, connection());
    retryTimer = setTimeout(retry, mayFallBack ? FALLBACK_RETRY_MS : RETRY_MS, attempt + 1);
  }

  function follow(message) {
    clearTimeout(retryTimer);
    if (state === 'up') logLoss(log, protocol);
    state = message.state;
    if (state === 'up') register();
    else retry(1);
    log.flushed().then(() => edge.send('followed', { turn: message.turn }));
  }
  edge.on('link', follow);

  return {
    dial,
    readyConnections: () => (state === 'up' ? wanted : 0),
    unregister() {
      edge.off('link', follow);
      clearTimeout(retryTimer);
      if (state === 'up') log.error('Connection terminated', { error: 'context canceled', connIndex: 0 });
      state = undefined;
      edge.send('unregister');
    },
  };
}
