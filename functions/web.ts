import { app } from '@azure/functions';
import { contextOf } from './context.js';

app.http('web', {
  route: '{*path}',
  methods: ['GET', 'HEAD', 'POST'],
  // The routes check the access key themselves: a function key would have to travel in every address.
  authLevel: 'anonymous',
  async handler(request, invocation) {
    const { web } = await import('../shared/web/app.js');
    const { url, method, headers } = request;
    const body = method === 'POST' ? await request.arrayBuffer() : undefined;
    // The host drops the body of a chunked request, and a request to disarm one camera would then disarm them all.
    if (/chunked/i.test(headers.get('transfer-encoding') ?? '') && !body?.byteLength)
      return {
        status: 411,
        jsonBody: { error: 'The body of this chunked request was lost. Send it with a Content-Length.' },
      };
    const response = await web.fetch(new Request(url, { method, headers, body }), await contextOf(invocation));
    return { status: response.status, headers: response.headers, body: response.body ?? undefined };
  },
});
