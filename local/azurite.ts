import { createInterface } from 'node:readline';
import type { Environment } from '../shared/config/references.js';
import { forkScript, stopChild } from './children.js';
import { LOOPBACK } from './listen.js';

/** The emulator's published key. It is no secret. */
export const EMULATOR_KEY = 'Eby8vdM02xNOcqFlqUwJPLlmEtlCDXJ1OUzFT50uSRZ6IFsuFq2UVErCz4I6tq/K1SZFPTOtr/KBHBeksoGMGw==';

const USUAL_FIRST_PORT = 10_000;

export interface Endpoints {
  readonly blob: string;
  readonly queue: string;
  readonly table: string;
}

export interface Azurite {
  readonly endpoints: Endpoints;
  stop(): Promise<void>;
}

export function connectionStringFor({ blob, queue, table }: Endpoints, account = 'devstoreaccount1'): string {
  return (
    `DefaultEndpointsProtocol=http;AccountName=${account};AccountKey=${EMULATOR_KEY};` +
    `BlobEndpoint=${blob}/${account};QueueEndpoint=${queue}/${account};TableEndpoint=${table}/${account}`
  );
}

/** With a folder, data is kept and the usual ports are tried, so that storage tools find it. Otherwise, neither. */
export function startAzurite(folder?: string, environment: Environment = process.env): Promise<Azurite> {
  // Only taking a port shows that it is free: another stack may be starting at this very moment.
  const onAnyPorts = (): Promise<Azurite> => launch(folder, environment);
  return folder ? launch(folder, environment, USUAL_FIRST_PORT).catch(onAnyPorts) : onAnyPorts();
}

async function launch(folder: string | undefined, environment: Environment, firstPort?: number): Promise<Azurite> {
  const args = ['--silent', '--disableTelemetry', '--skipApiVersionCheck'];
  args.push(...(folder ? ['--location', folder] : ['--inMemoryPersistence']));
  for (const [index, service] of ['blob', 'queue', 'table'].entries()) {
    args.push(`--${service}Host`, LOOPBACK, `--${service}Port`, String(firstPort ? firstPort + index : 0));
  }

  const child = forkScript('azuriteMain.js', args, environment);
  let complaints = '';
  child.stderr?.on('data', (chunk: Buffer) => (complaints += chunk.toString()));

  const endpoints = await new Promise<Endpoints>((resolve, reject) => {
    const urls: string[] = [];
    child.once('close', () => reject(new Error(`Azurite did not start. ${complaints.trim()}`)));
    if (!child.stdout) return;
    createInterface(child.stdout).on('line', (line) => {
      urls.push(...(/(?<=successfully listening at )\S+/.exec(line) ?? []));
      const [blob, queue, table] = urls;
      if (blob && queue && table) resolve({ blob, queue, table });
    });
  });
  // Azurite takes long to close many accounts, and without a folder it has nothing to save.
  return { endpoints, stop: () => stopChild(child, folder ? undefined : 0) };
}
