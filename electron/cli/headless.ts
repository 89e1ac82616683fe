import type { Settings } from '#shared/domain/settings.ts';
import { SECOND } from '#shared/time.ts';
import type { Engine } from '../engine/engine.ts';

const TICK = 10 * SECOND;

/** With no desktop to announce a wake, a timer that fires far too late gives it away. */
function watchForWake(engine: Engine): void {
  let lastTick = Date.now();
  setInterval(() => {
    if (Date.now() - lastTick > 3 * TICK) engine.wake();
    lastTick = Date.now();
  }, TICK).unref();
}

/** Loaded on demand, so that the other commands start without the engine's code. */
export async function startHeadless(flags: Partial<Settings>): Promise<Engine> {
  const { hostEngine } = await import('../control/host.ts');
  const engine = await hostEngine({
    env: process.env,
    flags,
    storeWorker: new URL('store-worker.js', import.meta.url),
  });
  watchForWake(engine);
  return engine;
}
