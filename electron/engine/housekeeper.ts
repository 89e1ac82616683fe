import { MINUTE, DAY, HOUR, SECOND } from '#shared/time.ts';
import { Timers } from './clock.ts';
import type { Context } from './context.ts';
import { FAULT_MESSAGES } from './store/protocol.ts';
import { Emitter } from './util/emitter.ts';
import { Passes } from './util/passes.ts';

const MEGABYTE = 1000 * 1000;
const PROBE = ' '.repeat(256 * 1024);

/** Keeps history within its limits, and watches for the disk filling up and recovering. */
export class Housekeeper {
  readonly diskRecovered = new Emitter();
  private readonly timers: Timers;
  private readonly prunings = new Passes(() => this.pruneToLimits());

  constructor(private readonly context: Context) {
    const { store, state, clock, stopping } = context;
    this.timers = new Timers(clock, stopping);
    const prune = () => context.background('Pruning', this.prune());
    this.timers.every('hourly', HOUR, prune);
    this.timers.set('soon', MINUTE, prune);
    store.connection.committed.on(
      ({ added }) => added.length > 0 && this.timers.ensure('soon', MINUTE, prune),
    );

    store.connection.faulted.on((fault) => {
      state.raiseAlert({ kind: 'disk', message: FAULT_MESSAGES[fault], remedy: null });
      if (fault === 'unwritable') this.timers.ensure('probe', 5 * SECOND, () => this.probeDisk());
    });
  }

  prune(): Promise<void> {
    return this.prunings.request();
  }

  clearHistory(): Promise<void> {
    return this.deleteUpTo(this.context.clock.now() + 1, Infinity);
  }

  private pruneToLimits(): Promise<void> {
    const { keepDays, keepMegabytes } = this.context.state.current.settings;
    return this.deleteUpTo(this.context.clock.now() - keepDays * DAY, keepMegabytes * MEGABYTE);
  }

  private async deleteUpTo(receivedBefore: number, maxBytes: number): Promise<void> {
    const { store, clock } = this.context;
    let hasDeleted = false;
    while (await store.pruning.step({ now: clock.now(), receivedBefore, maxBytes })) hasDeleted = true;
    if (hasDeleted) store.connection.shrink();
  }

  /** A failure here faults again, which schedules the next probe. */
  private async probeDisk(): Promise<void> {
    const { store, state } = this.context;
    try {
      await store.documents.put('meta', 'probe', PROBE);
      await store.documents.remove('meta', 'probe');
    } catch {
      return store.connection.shrink();
    }
    state.clearAlert('disk');
    this.diskRecovered.emit();
  }
}
