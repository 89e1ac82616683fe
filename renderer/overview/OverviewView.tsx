import './overview.css';
import { Plus, SearchX } from 'lucide-react';
import { useState } from 'react';
import { RepoRow } from '../repos/RepoRow.tsx';
import { useEngine } from '../state/engine.ts';
import { go } from '../state/navigation.ts';
import { stepFocus, useKeys } from '../state/use-keys.ts';
import { useNow } from '../state/use-now.ts';
import { Button } from '../ui/Button.tsx';
import { Empty } from '../ui/Empty.tsx';
import { Page } from '../ui/Page.tsx';
import { ActivityChart } from './ActivityChart.tsx';
import { Cards } from './Cards.tsx';
import { Welcome } from './Welcome.tsx';

const SEARCHABLE_FROM = 8;

function Repositories() {
  const now = useNow();
  const repos = useEngine((state) => state.repos);
  const orgs = useEngine((state) => state.orgs);
  const [search, setSearch] = useState('');
  const all = [...orgs, ...repos];
  const shown = all.filter(({ fullName }) => fullName.toLowerCase().includes(search.trim().toLowerCase()));
  useKeys({ j: () => stepFocus('.repo-row .switch', 1), k: () => stepFocus('.repo-row .switch', -1) });

  return (
    <section className="stack" aria-label="Repositories">
      <div className="row">
        <h2 className="grow">Repositories</h2>
        {(search || all.length >= SEARCHABLE_FROM) && (
          <input
            className="input"
            type="search"
            aria-label="Filter repositories"
            placeholder="Filter"
            value={search}
            onChange={(event) => setSearch(event.target.value)}
          />
        )}
        <Button icon={Plus} onClick={() => go('add-repository')}>
          Add repository
        </Button>
      </div>
      <div className="panel">
        <ul className="panel-list">
          {shown.map((repo) => (
            <RepoRow key={`${repo.kind}${repo.id}`} repo={repo} now={now} />
          ))}
        </ul>
        {shown.length === 0 && (
          <Empty
            icon={SearchX}
            title="No repository matches"
            text="Change the filter, or add the repository."
          />
        )}
      </div>
    </section>
  );
}

export function OverviewView() {
  const isFirstRun = useEngine(({ repos, orgs }) => repos.length + orgs.length === 0);
  if (isFirstRun) return <Welcome />;
  return (
    <Page title="Overview">
      <Cards />
      <ActivityChart />
      <Repositories />
    </Page>
  );
}
