import { setTimeout as pause } from 'node:timers/promises';

const LEVELS = ['debug', 'info', 'warn', 'error', 'fatal'];
const LABELS = { info: 'INF', warn: 'WRN', error: 'ERR' };

export function createLog({ output, loglevel = 'info' }) {
  let split = false;
  let written = Promise.resolve();
  // An orphan's stderr is a broken pipe, and the orphan has to live on.
  process.stderr.on('error', () => {});

  function bare(line) {
    if (!split) return void process.stderr.write(`${line}\n`);
    // Cut inside the hostname where there is one, since that is the cut that hurts.
    const cut = line.includes('.trycloudflare') ? line.indexOf('.trycloudflare') - 3 : line.length >> 1;
    written = written.then(async () => {
      process.stderr.write(line.slice(0, cut));
      await pause(10);
      process.stderr.write(`${line.slice(cut)}\n`);
    });
  }

  const at =
    (level) =>
    (message, fields = {}) => {
      if (LEVELS.indexOf(level) < LEVELS.indexOf(loglevel)) return;
      const time = new Date().toISOString().replace(/\.\d+/, '');
      if (output === 'json') return bare(JSON.stringify({ level, ...fields, time, message }));
      bare([time, LABELS[level], message, ...formatFields(fields)].join(' '));
    };

  return {
    bare,
    info: at('info'),
    warn: at('warn'),
    error: at('error'),
    splitLines: (on) => (split = on),
    flushed: () => written.then(() => new Promise((resolve) => process.stderr.write('', resolve))),
  };
}

function formatFields(fields) {
  return Object.keys(fields)
    .sort((a, b) => (b === 'error') - (a === 'error') || (a < b ? -1 : 1))
    .map((key) => `${key}=${/[\s"]/.test(fields[key]) ? JSON.stringify(fields[key]) : fields[key]}`);
}
