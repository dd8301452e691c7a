// For scripts/bench: session.yaml, as k6 would have it.
import {check} from 'k6';
import http from 'k6/http';

export default function() {
  const login = http.get(`${__ENV.SITE}/login.json`);
  check(login, {user: (reply) => reply.body.includes('user')});
  const page = http.get(`${__ENV.SITE}/small.html?t=${login.json('token')}`);
  check(page, {status: (reply) => reply.status === 200});
}
