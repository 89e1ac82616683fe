import { createHmac, timingSafeEqual } from 'node:crypto';
import { createServer } from 'node:http';
import { createNodeMiddleware, Webhooks } from '@octokit/webhooks';

const [kind, port] = process.argv.slice(2);
const secret = process.env.SECRET;

function bare(request, response) {
  const mac = createHmac('sha256', secret);
  request.on('data', (chunk) => mac.update(chunk));
  request.on('end', () => {
    const given = Buffer.from(request.headers['x-hub-signature-256'].slice(7), 'hex');
    response.writeHead(timingSafeEqual(given, mac.digest()) ? 200 : 401).end('ok');
  });
}

createServer(
  kind === 'bare' ? bare : createNodeMiddleware(new Webhooks({ secret }), { path: '/hooks/in' }),
).listen(Number(port), '127.0.0.1');
