import { once } from 'node:events';
import { constants } from 'node:os';
import { isatty } from 'node:tty';

export async function followChild(child) {
  const forward = (signal) => {
    // A terminal sends Ctrl+C to the child as well, and a second one would cut its shutdown short.
    if (signal !== 'SIGINT' || !isatty(0)) child.kill(signal);
  };
  const signals = ['SIGINT', 'SIGTERM', 'SIGHUP'];
  for (const signal of signals) process.on(signal, forward);
  try {
    const [code, signal] = await once(child, 'exit');
    return code ?? 128 + constants.signals[signal];
  } finally {
    for (const signal of signals) process.off(signal, forward);
  }
}
