import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { World } from '../support/world.ts';
import { percentile, ratio, report, spread, timed, usageOf } from './figures.ts';
import { EXAMPLES, inWorld, liveSender, serve } from './rig.ts';

const QUERIES = {
  'First page': [{}],
  Filter: [
    { status: 'success' },
    { status: 'error' },
    { event: 'fork' },
    { event: 'issues.opened' },
    { repo: 'Codertocat/Hello-World' },
    { repo: 'octo-org/octo-repo', event: 'push' },
  ],
  Search: [
    'c',
    'co',
    'codertocat',
    'update readme',
    'README.md',
    'spelling error',
    '6113728',
    'nothinghasthis',
  ].map((search) => ({ search })),
};

const databaseBytes = (world: World) => statSync(join(world.home, 'hooktray.db')).size;

export const disk = () =>
  inWorld(async (world) => {
    const rawBytes = EXAMPLES.reduce((sum, { body }) => sum + body.length, 0);
    await (await serve(world)).stop();
    const empty = databaseBytes(world);
    const server = await serve(world);
    await (await liveSender(world)).fill(EXAMPLES.length);
    await server.stop();
    const share = (databaseBytes(world) - empty) / rawBytes;
    report(
      `${EXAMPLES.length} example payloads, once each`,
      `${(100 * share).toFixed(0)}% of their ${(rawBytes / 1e6).toFixed(1)} MB`,
    );
  });

export const history = () =>
  inWorld(async (world) => {
    let server = await serve(world);
    // The default limit would prune the larger history.
    await world.api.call('settings.update', { keepMegabytes: 10_000 });
    let smaller: Record<string, number> | undefined;

    for (const size of [50_000, 500_000]) {
      await (await liveSender(world)).fill(size - (await world.api.call('status')).deliveries.total);
      await server.stop();
      server = await serve(world);
      await world.api.call('sync');

      const figures: Record<string, number> = {};
      for (const [name, queries] of Object.entries(QUERIES)) {
        const times = [];
        for (let count = 0; count < 120; count++) {
          times.push(
            await timed(() =>
              world.api.call('deliveries.list', { ...queries[count % queries.length], limit: 100 }),
            ),
          );
        }
        figures[name] = percentile(times, 0.95);
        report(
          `${name} at ${size.toLocaleString('en-US')}`,
          spread(times),
          smaller ? ratio(figures[name], smaller[name]) : '',
        );
      }
      figures.memory = usageOf(server.pid).megabytes;
      report(
        'Memory (PSS)',
        `${figures.memory.toFixed(0)} MB`,
        smaller ? ratio(figures.memory, smaller.memory) : '',
      );
      report('Database', `${(databaseBytes(world) / 1e6).toFixed(0)} MB`);
      smaller = figures;
    }
  });
