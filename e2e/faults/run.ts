import assert from 'node:assert';
import { FLAWLESS, runCampaign } from './campaign.ts';

const seed = Number(process.argv[2] ?? 20261220);
const startedAt = Date.now();
const result = await runCampaign({ events: 10_000, batchSize: 200, seed });
console.log({ seed, seconds: Math.round((Date.now() - startedAt) / 1000), ...result });
assert.deepEqual(result, { ...result, ...FLAWLESS });
