import { EventEmitter, once } from 'node:events';
import { request } from 'node:http';
import { createInterface } from 'node:readline';

/** A line of JSON each way per message, over an upgraded connection to the edge stand-in. */
export async function joinEdge(edgeUrl) {
  if (new URL(edgeUrl).hostname !== '127.0.0.1') throw new Error('The edge must be on loopback');
  const upgrade = request(edgeUrl, { headers: { connection: 'upgrade', upgrade: 'connector' } }).end();
  const [, socket] = await once(upgrade, 'upgrade');
  socket.setNoDelay();
  // The end of the edge is the end of the test, and the one thing that stops an orphan unasked.
  for (const event of ['end', 'error', 'close']) socket.on(event, () => process.exit(1));

  const channel = new EventEmitter();
  channel.send = (type, fields) => socket.write(`${JSON.stringify({ type, ...fields })}\n`);
  createInterface({ input: socket }).on('line', (line) => {
    const message = JSON.parse(line);
    channel.emit(message.type, message);
  });
  return channel;
}
