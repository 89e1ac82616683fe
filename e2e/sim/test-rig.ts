import { createServer, type IncomingHttpHeaders } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { Octokit } from '@octokit/rest';
import { Tunnel, use as useBinary } from 'cloudflared';
import { onTestFinished, vi } from 'vitest';
import { startSim } from './index.ts';
import { closeServer, listenOnLoopback } from './loopback.ts';

const silent = { debug() {}, info() {}, warn() {}, error() {} };

/** The stand-ins' own tests: a sim, a server that keeps what it is sent, and the real clients. */
export async function startRig(options?: Parameters<typeof startSim>[0]) {
  const sim = await startSim(options);
  const received: { headers: IncomingHttpHeaders; body: Buffer }[] = [];
  const server = createServer(async (request, response) => {
    if (request.url === '/early') return void response.writeHead(413).end();
    received.push({ headers: request.headers, body: await buffer(request) });
    response.end('thanks');
  });
  const origin = await listenOnLoopback(server);
  sim.edge.route('dev.example.com', origin);
  onTestFinished(async () => {
    vi.unstubAllEnvs();
    await sim.close();
    await closeServer(server);
  });

  function cloudflared(...flags: string[]) {
    vi.stubEnv('SIM_EDGE_URL', sim.env.SIM_EDGE_URL);
    useBinary(sim.env.HOOKTRAY_CLOUDFLARED);
    const client = new Tunnel(['tunnel', '--metrics', '127.0.0.1:0', '--url', origin, ...flags]);
    const run = { client, output: '', exit: new Promise((resolve) => client.process.on('close', resolve)) };
    client.on('stderr', (text) => (run.output += text)).on('stdout', (text) => (run.output += text));
    return run;
  }

  const as = (auth: string) => new Octokit({ auth, baseUrl: sim.github.url, log: silent });
  const repo = sim.github.addRepo('acme/web');
  return {
    ...sim,
    sim,
    repo,
    origin,
    received,
    cloudflared,
    as,
    api: as(sim.github.token),
    stopOrigin: () => closeServer(server),
  };
}
