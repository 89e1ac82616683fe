import './pulls.css';
import { GitPullRequest, ListFilter } from 'lucide-react';
import { useState } from 'react';
import type { Pull } from '#shared/domain/pull.ts';
import { call } from '../state/bridge.ts';
import { useEngine } from '../state/engine.ts';
import { go } from '../state/navigation.ts';
import { stepFocus, useKeys } from '../state/use-keys.ts';
import { useNow } from '../state/use-now.ts';
import { useQuery } from '../state/use-query.ts';
import { Button } from '../ui/Button.tsx';
import { Empty, Pending } from '../ui/Empty.tsx';
import { Page } from '../ui/Page.tsx';
import { Segments } from '../ui/Segments.tsx';
import { PullRow } from './PullRow.tsx';

const FILTERS = {
  all: () => true,
  mine: (pull: Pull) => pull.mine,
  review: (pull: Pull) => pull.awaitsMyReview,
};
type Filter = keyof typeof FILTERS;

function Board({ pulls }: { pulls: Pull[] }) {
  const now = useNow();
  return [...new Set(pulls.map(({ repo }) => repo))].map((repo) => (
    <section key={repo} className="pull-group" aria-label={repo}>
      <h2 className="truncate">{repo}</h2>
      <ul className="panel panel-list">
        {pulls
          .filter((pull) => pull.repo === repo)
          .map((pull) => (
            <PullRow key={pull.number} pull={pull} now={now} />
          ))}
      </ul>
    </section>
  ));
}

function NoPulls() {
  const isAnyOn = useEngine(({ repos, orgs }) => [...repos, ...orgs].some(({ enabled }) => enabled));
  if (isAnyOn)
    return (
      <Empty
        icon={GitPullRequest}
        title="No open pull requests"
        text="New ones appear here the moment they are opened."
      />
    );
  return (
    <Empty
      icon={GitPullRequest}
      title="No repository is switched on"
      text="Switch one on to see its pull requests, with their checks and reviews."
    >
      <Button look="primary" onClick={() => go('add-repository')}>
        Add repository
      </Button>
    </Empty>
  );
}

export function PullsView() {
  const [filter, setFilter] = useState<Filter>('all');
  const query = useQuery(
    'pulls',
    () => call('pulls.list'),
    ({ name, data }) =>
      name === 'pulls' || (name === 'state' && Boolean(data.repos ?? data.orgs ?? data.account)),
  );
  useKeys({ j: () => stepFocus('.pull-row', 1), k: () => stepFocus('.pull-row', -1) });

  const pulls = query.data;
  const shown = pulls?.filter(FILTERS[filter]) ?? [];
  const counted = (label: string, key: Filter) => `${label} ${pulls?.filter(FILTERS[key]).length ?? 0}`;
  const options = {
    all: counted('All', 'all'),
    mine: counted('Mine', 'mine'),
    review: counted('Awaiting my review', 'review'),
  };

  return (
    <Page
      title="Pull requests"
      actions={<Segments label="Show" value={filter} options={options} onChange={setFilter} />}
    >
      {!pulls && <Pending query={query} what="pull requests" />}
      {pulls?.length === 0 && <NoPulls />}
      {Boolean(pulls?.length) && shown.length === 0 && (
        <Empty
          icon={ListFilter}
          title={filter === 'mine' ? 'None are yours' : 'Nothing awaits your review'}
          text="The others are under All."
        >
          <Button onClick={() => setFilter('all')}>Show all</Button>
        </Empty>
      )}
      <Board pulls={shown} />
    </Page>
  );
}
