import { messageOf } from '#shared/errors.ts';
import { headerValue, maskCredentials } from '#shared/headers.ts';
import { oneLine } from '#shared/text.ts';
import { readPull, readRepoIdentity, type RepoIdentity } from '../pulls/facts.ts';
import { POLLED } from '../pulls/record.ts';
import type { Observation, PullTracker } from '../pulls/tracker.ts';
import type { Deliveries, NewDelivery } from '../store/deliveries.ts';
import type { Documents } from '../store/documents.ts';
import type { Notices } from '../store/notices.ts';
import type { Pruning } from '../store/pruning.ts';
import { storageFault, type Sql } from '../store/sql.ts';
import { valueAt } from '../util/json.ts';
import { claimOf, GITHUB, preciseNow, type Arrival } from './arrival.ts';
import { describeGitHubEvent } from './describe.ts';
import { parsePayload } from './payload.ts';
import { applyRepoEvent } from './repo-events.ts';

export interface Receipt {
  /** Null for a repeat. */
  id: string | null;
  /** Why the body is not what its sender promises. */
  problem: string | null;
}

interface Parts {
  deliveries: Deliveries;
  documents: Documents;
  notices: Notices;
  pruning: Pruning;
  tracker: PullTracker;
}

type Outcome = Pick<NewDelivery, 'status' | 'reason'>;

const ACTED_ON: Outcome = { status: 'success', reason: null };
const IGNORED: Outcome = { status: 'ignored', reason: 'Stored. Nothing acts on this event.' };

function header({ request }: Arrival, name: string): string | null {
  return oneLine(headerValue(request.headers, name) ?? '', 200) || null;
}

/** The one way through for every delivery. It runs in the store's thread, inside one transaction. */
export class Pipeline {
  constructor(
    private readonly sql: Sql,
    private readonly parts: Parts,
  ) {}

  /** Takes an authentic request. */
  ingest(arrival: Arrival): Receipt {
    const { deliveries } = this.parts;
    const { payload, problem } = parsePayload(arrival.request.headers, arrival.request.body);
    const row = this.describe(arrival, payload);
    // A broken body must not stand in the way of a whole one that is sent again under its id.
    const claim = row.deliveryId && claimOf(problem ? `${GITHUB}-malformed` : GITHUB, row.deliveryId);
    if (claim && deliveries.isClaimed(claim)) {
      if (arrival.via === 'live') deliveries.countRepeat(claim);
      return { id: null, problem };
    }
    const outcome: Outcome = problem
      ? { status: 'error', reason: problem }
      : this.takeEffect(row.event, payload, arrival);
    const summary = problem ? `Unreadable ${row.event} delivery` : row.summary;
    return { id: this.store(arrival, { ...row, ...outcome, summary, claim }), problem };
  }

  /** Logs a request that was not authentic. Its body is never parsed. */
  reject(arrival: Arrival, reason: string, what: string): void {
    const request = { ...arrival.request, headers: maskCredentials(arrival.request.headers) };
    const row = this.describe(arrival, null);
    const summary = `Rejected ${what} for ${arrival.repo ?? arrival.source}`;
    this.store(
      { ...arrival, request },
      { ...row, status: 'rejected', reason, summary, verified: false, claim: null },
    );
    this.parts.pruning.capRejected();
  }

  /** Takes a pull request as the REST API gives it, and logs a change of note as a polled delivery. */
  ingestPolled(repo: RepoIdentity, pull: unknown, seen: Observation): void {
    const facts = readPull(pull);
    const action =
      facts && this.parts.tracker.applySighting(repo, { facts, action: POLLED, replacedSha: null }, seen);
    if (!action) return;
    const repository = valueAt(pull, 'base.repo') ?? { id: Number(repo.id), full_name: repo.name };
    const payload = { action, number: facts.number, pull_request: pull, repository };
    const arrival = polledArrival(repo.name, payload, seen.now);
    this.store(arrival, { ...this.describe(arrival, payload), ...ACTED_ON, claim: null });
  }

  private describe(arrival: Arrival, payload: unknown) {
    const event = header(arrival, 'x-github-event') ?? 'unknown';
    const described = describeGitHubEvent(event, payload);
    const deliveryId = header(arrival, 'x-github-delivery');
    return { ...described, event, deliveryId, repo: described.repo ?? arrival.repo, verified: true };
  }

  private takeEffect(event: string, payload: unknown, { via, receivedAt }: Arrival): Outcome {
    const occasion = { via, now: receivedAt };
    const repo = readRepoIdentity(payload);
    try {
      const acted = this.sql.atomically(
        () =>
          repo !== null &&
          (this.parts.tracker.applyDelivery(event, payload, repo, occasion) ||
            applyRepoEvent(this.parts, { event, payload, repo }, occasion)),
      );
      return acted || ['ping', 'meta', 'repository'].includes(event) ? ACTED_ON : IGNORED;
    } catch (error) {
      if (storageFault(error)) throw error;
      // A fault of ours must not cost the user the delivery.
      return { status: 'error', reason: `Stored, but it could not be processed: ${messageOf(error)}` };
    }
  }

  private store(
    arrival: Arrival,
    row: Omit<NewDelivery, 'source' | 'via' | 'receivedAt' | 'durationMs'>,
  ): string {
    const { source, via, receivedAt, request } = arrival;
    const durationMs = Math.max(0, Math.round((preciseNow() - arrival.startedAt) * 10) / 10);
    return this.parts.deliveries.insert({ ...row, source, via, receivedAt, durationMs }, request).id;
  }
}

function polledArrival(repo: string, payload: unknown, now: number): Arrival {
  const body = Buffer.from(
    JSON.stringify(payload, (_, value: unknown) => (typeof value === 'bigint' ? String(value) : value)),
  );
  const headers: [string, string][] = [
    ['Content-Type', 'application/json'],
    ['X-GitHub-Event', 'pull_request'],
  ];
  return {
    source: GITHUB,
    via: 'polled',
    request: { path: '/', headers, body },
    repo,
    receivedAt: now,
    startedAt: preciseNow(),
  };
}
