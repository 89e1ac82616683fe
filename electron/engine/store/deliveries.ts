import type { Delivery, DeliveryStatus } from '#shared/domain/delivery.ts';
import { HooktrayError } from '#shared/errors.ts';

import { oneLine } from '#shared/text.ts';
import { toIso } from '#shared/time.ts';
import type { ChangeLog } from './changes.ts';
import { packRequest, unpackRequest, type StoredRequest } from './request-codec.ts';
import type { Sql } from './sql.ts';

export const DELIVERY_COLUMNS = `
  deliveries.id, delivery_id AS deliveryId, source, event, action, repo, status, reason, via, summary, url,
  received_at AS receivedAt, duration_ms AS durationMs, repeats, size, verified, CAST(replay_of AS TEXT) AS replayOf, edited`;

export type DeliveryRow = Omit<Delivery, 'id' | 'receivedAt' | 'verified' | 'edited'> & {
  edited: number;
  id: number;
  receivedAt: number;
  verified: number;
};

export function toDelivery(row: DeliveryRow): Delivery {
  return {
    ...row,
    id: String(row.id),
    receivedAt: toIso(row.receivedAt),
    verified: row.verified === 1,
    edited: row.edited === 1,
  };
}

export type NewDelivery = Omit<Delivery, 'id' | 'receivedAt' | 'repeats' | 'size'> & {
  receivedAt: number;
  claim: string | null;
  pullNumber: number | null;
  commitSha: string | null;
};

/** Single deliveries. Lists and figures are in `History`. */
export class Deliveries {
  constructor(
    private readonly sql: Sql,
    private readonly changes: ChangeLog,
  ) {}

  insert({ claim, pullNumber, commitSha, ...fields }: NewDelivery, request: StoredRequest): string {
    const size = request.body.length;
    const { id } = this.sql.run(
      `INSERT INTO deliveries (source, delivery_id, claim, event, action, repo, pull_number, commit_sha,
         status, reason, via, summary, url, received_at, duration_ms, size, verified, replay_of, edited)
       VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
      ...[
        fields.source,
        fields.deliveryId,
        claim,
        fields.event,
        fields.action,
        fields.repo,
        pullNumber,
        commitSha,
      ],
      ...[fields.status, fields.reason, fields.via, fields.summary, fields.url, fields.receivedAt],
      ...[fields.durationMs, size, Number(fields.verified), fields.replayOf, Number(fields.edited)],
    );
    this.sql.run('INSERT INTO requests VALUES (?, ?)', id, packRequest(request));
    this.changes.pending.added.push({
      id: String(id),
      ...fields,
      receivedAt: toIso(fields.receivedAt),
      size,
      repeats: 0,
    });
    return String(id);
  }

  /** Whether an authentic delivery has had this id, even one since deleted. */
  isClaimed(claim: string): boolean {
    const query =
      'SELECT 1 FROM deliveries WHERE claim = ? UNION ALL SELECT 1 FROM tombstones WHERE claim = ?';
    return this.sql.number(query, claim, claim) === 1;
  }

  unclaimed(claims: string[]): string[] {
    return claims.filter((claim) => !this.isClaimed(claim));
  }

  countRepeat(claim: string): void {
    this.change('repeats = repeats + 1 WHERE claim = ?', claim);
  }

  setStatus(id: string, status: DeliveryStatus, reason: string | null): void {
    this.change(
      'status = ?, reason = ? WHERE id = ? AND (status, reason) IS NOT (?, ?)',
      status,
      reason,
      Number(id),
      status,
      reason,
    );
  }

  renameRepo(from: string, to: string): void {
    this.sql.run('UPDATE deliveries SET repo = ? WHERE repo = ?', to, from);
  }

  /** By our id, or by the sender's. */
  get(id: string): Delivery {
    const find = (column: string, value: string | number) =>
      this.sql.get<DeliveryRow>(
        `SELECT ${DELIVERY_COLUMNS} FROM deliveries WHERE ${column} = ? ORDER BY claim IS NULL, id LIMIT 1`,
        value,
      );
    const row = (/^\d{1,15}$/.test(id) ? find('id', Number(id)) : undefined) ?? find('delivery_id', id);
    if (row) return toDelivery(row);
    throw new HooktrayError(
      'not-found',
      `There is no delivery ${oneLine(id, 60)}. “hooktray log” lists the ids.`,
    );
  }

  request(id: string): StoredRequest {
    const [packed] = this.sql.column<Uint8Array>(
      'SELECT packed FROM requests WHERE id = ?',
      Number(this.get(id).id),
    );
    return unpackRequest(packed!);
  }

  body(id: string): Uint8Array {
    return this.request(id).body;
  }

  private change(clause: string, ...parameters: (string | number | null)[]): void {
    for (const id of this.sql.column<number>(`UPDATE deliveries SET ${clause} RETURNING id`, ...parameters)) {
      this.changes.pending.updated.push(this.get(String(id)));
    }
  }
}
