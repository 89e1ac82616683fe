import type { Delivery } from '#shared/domain/delivery.ts';
import type { PullScope } from '../../../model/pulls/view.ts';

/** What a transaction changed. The main thread hears of it only after the commit. */
export interface Changes {
  added: Delivery[];
  updated: Delivery[];
  removed: boolean;
  pulls: PullScope[] | 'all';
  /** There is something new to ask GitHub about a pull request. */
  unconfirmed: boolean;
  notices: boolean;
  latestCommits: boolean;
  jobs: boolean;
  /** The lanes of the queue that may have something new to do. */
  lanes: string[];
}

function noChanges(): Changes {
  return {
    added: [],
    updated: [],
    removed: false,
    pulls: [],
    unconfirmed: false,
    notices: false,
    latestCommits: false,
    jobs: false,
    lanes: [],
  };
}

export class ChangeLog {
  pending = noChanges();

  /** Starts afresh, and returns what had gathered, or null if nothing had. */
  take(): Changes | null {
    const changes = this.pending;
    this.pending = noChanges();
    const isEmpty = Object.values(changes).every((value) => (Array.isArray(value) ? !value.length : !value));
    return isEmpty ? null : changes;
  }
}
