import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';

/** A webhook receiver on loopback. `answer` gives a status, or a status and headers. */
export async function openReceiver(answer = () => 200) {
  const receiver = { requests: [], answer };
  const server = createServer(async (request, response) => {
    const call = { path: request.url, headers: request.headers, body: await text(request) };
    receiver.requests.push(call);
    response.writeHead(...[await receiver.answer(call)].flat()).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return Object.assign(receiver, {
    url: `http://127.0.0.1:${server.address().port}`,
    close() {
      server.closeAllConnections();
      return once(server.close(), 'close');
    },
  });
}
