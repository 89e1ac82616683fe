import { X } from 'lucide-react';
import type { DeliveryStatus } from '#shared/domain/delivery.ts';
import { call } from '../state/bridge.ts';
import { useQuery } from '../state/use-query.ts';
import { Button } from '../ui/Button.tsx';
import { Select } from '../ui/fields.tsx';
import { setFilter, useLog } from './log.ts';
import { STATUS_WORDS } from './status.tsx';

function choices(all: string, values: (string | undefined)[]): Record<string, string> {
  return Object.fromEntries([
    ['', all],
    ...values.flatMap((value) => (value ? [[value, value] as const] : [])),
  ]);
}

export function Toolbar() {
  const filter = useLog((log) => log.filter);
  const { events = [], repos = [] } =
    useQuery('facets', () => call('deliveries.facets'), 'deliveries').data ?? {};

  return (
    <div className="row toolbar">
      <Select<DeliveryStatus | ''>
        label="Status"
        value={filter.status ?? ''}
        options={{ '': 'Any status', ...STATUS_WORDS }}
        onChange={(status) => setFilter({ ...filter, status: status || undefined })}
      />
      <Select
        label="Event"
        value={filter.event ?? ''}
        options={choices('Any event', [...events, filter.event])}
        onChange={(event) => setFilter({ ...filter, event: event || undefined })}
      />
      <Select
        label="Repository"
        value={filter.repo ?? ''}
        options={choices('Any repository', [...repos, filter.repo])}
        onChange={(repo) => setFilter({ ...filter, repo: repo || undefined, pull: undefined })}
      />
      {filter.pull !== undefined && (
        <Button
          aria-label={`Stop filtering by #${filter.pull}`}
          onClick={() => setFilter({ ...filter, pull: undefined })}
        >
          #{filter.pull}
          <X />
        </Button>
      )}
    </div>
  );
}
