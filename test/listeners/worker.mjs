// Loads the app's deployed entry point, and runs it for Microsoft's listeners. Arguments: their program, and an origin.
/* global Response */
import { Buffer } from 'node:buffer';
import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import process from 'node:process';
import { loadFunctions } from '../../dist/local/host/worker.js';
import { listen } from '../../dist/local/listen.js';
import { packagePath } from '../../dist/shared/util/files.js';

const [program, WEBHOOK_ORIGIN] = process.argv.slice(2);
const readJson = (path) => JSON.parse(readFileSync(packagePath(path), 'utf8'));
const report = (news) => process.connected && process.send(news);
const functions = await loadFunctions(packagePath(readJson('package.json').main), report);
const json = (value) => ({ json: JSON.stringify(value) });

function toInvocation({ bytes, blobTrigger, properties, metadata, text, timer }) {
  if (bytes === undefined) return { subject: '', input: timer ? json(timer) : { string: text } };
  return {
    subject: blobTrigger,
    input: { bytes: Buffer.from(bytes, 'base64') },
    metadata: { BlobTrigger: { string: blobTrigger }, Properties: json(properties), Metadata: json(metadata) },
  };
}

const worker = await listen(async (request) => {
  const hosted = functions.find(({ name }) => request.url.endsWith(`/${name}`));
  const run = hosted.invoke(toInvocation(await request.json()));
  return new Response(null, {
    status: await run.then(
      () => 204,
      () => 500,
    ),
  });
});

const triggers = functions.map(({ name, trigger }) => [
  name,
  trigger.path ?? trigger.queueName ?? trigger.schedule ?? '',
]);
const hostJson = Object.entries(readJson('host.json').extensions).flatMap(([extension, options]) =>
  Object.entries(options).map(([key, value]) => {
    const path = `__extensions__${extension}__${key}`;
    return [`AzureWebJobs${path}`, process.env[`AzureFunctionsJobHost${path}`] ?? value];
  }),
);
const listeners = spawn('dotnet', [program], {
  env: { ...process.env, ...Object.fromEntries([...triggers, ...hostJson]), WORKER_URL: worker.url, WEBHOOK_ORIGIN },
  stdio: ['pipe', 'pipe', 'inherit'],
});
listeners.stdout.once('data', () => report({ type: 'ready' }));
listeners.once('exit', () => process.exit());
process.once('disconnect', () => listeners.stdin.end());
