// Places orders on a loopback port without pause, until the port is closed, and prints each outcome as a line of JSON.
import { Agent, request } from 'node:http';
import { text } from 'node:stream/consumers';

const LIMIT_MS = 60_000;
const port = Number(process.argv[2]);
let sent = 0;

/** With `hold`, the end of the body waits for that promise. */
function order(agent, hold) {
  const item = `item-${sent++}`;
  return new Promise((resolve) => {
    const end = (outcome) => resolve({ item, at: Date.now(), isReused: asking.reusedSocket, ...outcome });
    const fail = ({ code }) => end({ error: code });
    const headers = { 'content-type': 'application/json' };
    const asking = request({ host: '127.0.0.1', port, method: 'POST', path: '/orders', headers, agent }, (answer) =>
      text(answer).then(() => end({ status: answer.statusCode }), fail),
    ).on('error', fail);
    const body = JSON.stringify({ item });
    if (!hold) return void asking.end(body);
    asking.write(body.slice(0, 5));
    void hold.then(() => asking.end(body.slice(5)));
  });
}

async function keepOrdering(keepAlive) {
  const agent = new Agent({ keepAlive });
  for (let outcome; outcome?.error !== 'ECONNREFUSED'; ) {
    outcome = await order(agent);
    console.log(JSON.stringify(outcome));
  }
}

setTimeout(() => process.exit(1), LIMIT_MS).unref();
const closed = Promise.all([true, true, true, false].map(keepOrdering));
// This one is under way throughout, and needs the database after the port has closed.
console.log(JSON.stringify({ ...(await order(new Agent({ keepAlive: true }), closed)), isSlow: true }));
