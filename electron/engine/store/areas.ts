import { Inspector } from '../pipeline/inspector.ts';
import { Pipeline } from '../pipeline/pipeline.ts';
import { PullTracker } from '../pulls/tracker.ts';
import { Planner } from '../rules/planner.ts';
import type { ChangeLog } from './changes.ts';
import { Deliveries } from './deliveries.ts';
import { Documents } from './documents.ts';
import { Heads } from './heads.ts';
import { History } from './history.ts';
import { JobLists } from './job-lists.ts';
import { Jobs } from './jobs.ts';
import { Notices } from './notices.ts';
import { Pruning } from './pruning.ts';
import { Pulls } from './pulls.ts';
import { SearchIndex } from './search-index.ts';
import type { Sql } from './sql.ts';

/** What lives in the worker thread. Each call from the main thread is one atomic step. */
export function createAreas(sql: Sql, changes: ChangeLog) {
  const documents = new Documents(sql);
  const deliveries = new Deliveries(sql, changes);
  const history = new History(sql);
  const pruning = new Pruning(sql, changes);
  const notices = new Notices(sql, changes);
  const pulls = new Pulls(sql, changes);
  const tracker = new PullTracker(pulls, notices);
  const heads = new Heads(documents, changes);
  const jobs = new Jobs(sql, changes, deliveries, documents);
  const planner = new Planner(documents, jobs, notices);
  const pipeline = new Pipeline(sql, { deliveries, heads, notices, planner, pruning, tracker });
  return {
    ...{ documents, deliveries, history, pruning, notices, pulls, tracker, heads, jobs, pipeline },
    jobLists: new JobLists(sql, deliveries),
    inspector: new Inspector(deliveries, history, pipeline),
    searchIndex: new SearchIndex(sql),
  };
}

export type Areas = ReturnType<typeof createAreas>;
