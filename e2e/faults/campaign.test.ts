import { expect, test } from 'vitest';
import { FLAWLESS, runCampaign } from './campaign.ts';

test(
  'through every kind of fault, each event is stored once and each repository keeps one hook',
  { timeout: 240_000 },
  async () => {
    const result = await runCampaign({ events: 360, batchSize: 60, seed: 20261220 });
    expect(result).toMatchObject({ sent: 360, ...FLAWLESS });
    expect(Object.keys(result.injected)).toHaveLength(6);
    expect(Math.min(result.live, result.recovered, result.serverErrors)).toBeGreaterThan(0);
  },
);
