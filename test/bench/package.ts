// Unzips the deployment package in an empty folder and takes a real 4K still through it.
import assert from 'node:assert';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { unzipSync } from 'fflate';
import { terminal } from '../../cli/terminal.js';
import { subjectOf } from '../../local/inbox/mailbox.js';
import { startStack } from '../../local/stack.js';
import { startHost } from '../../local/startHost.js';
import { packagePath, readFileIfPresent, writeFileAtomically } from '../../shared/util/files.js';
import { referencePath } from '../support/reference.js';
import { until } from '../support/until.js';
import { median, residentMB } from './measure.js';
import { hold } from './targets.js';

const zipPath = packagePath('build', 'watchpost.zip');
const appFolder = mkdtempSync(join(tmpdir(), 'watchpost-package-'));
const files = unzipSync((await readFileIfPresent(zipPath))!);
for (const [name, bytes] of Object.entries(files)) await writeFileAtomically(join(appFolder, name), bytes);
assert.deepEqual(
  Object.keys(files).filter((name) => /azurite|commander|darwin|win32|arm64|musl/.test(name) && name.endsWith('.node')),
  [],
);
assert(!('node_modules/azurite/package.json' in files));

const importScript = `const start = performance.now(); await import('./dist/functions/index.js'); console.log(performance.now() - start)`;
const importMs = () =>
  Number(
    execFileSync(process.execPath, ['--input-type=module', '-e', importScript], { cwd: appFolder, stdio: 'pipe' }),
  );

// With no cache and no mirror to turn to, the model can only come from the package.
const stack = await startStack({
  environment: {
    WATCHPOST_EMAIL_FROM: 'watchpost@example.org',
    WATCHPOST_EMAIL_TO: 'owner@example.org',
    WATCHPOST_MODELS_DIR: join(appFolder, 'no-cache'),
    WATCHPOST_MODELS_URL: 'http://127.0.0.1:9',
  },
});
const host = await startHost({ environment: stack.environment, appFolder, log: terminal });
try {
  const upload = stack.account.blobs.getContainerClient('inbox').getBlockBlobClient('drive/4k.jpg');
  await upload.uploadFile(referencePath('data/stills/BadNeighbor4K.jpg'));
  await until('the email', () => stack.mailbox.mails.length > 0);
  assert.match(subjectOf(stack.mailbox.mails[0]!), /^(A|\d+) (person|people|car|truck).* at drive, /);

  for (const asset of ['page.css', 'icon.svg', 'zoneEditor.js']) {
    assert.equal((await fetch(`${host.url}/api/assets/${asset}`)).status, 200, asset);
  }

  console.log(`On Node ${process.version}:`);
  hold('zip', statSync(zipPath).size / 1e6, { atMost: 50 }, 'MB');
  hold('import of the entry point', median([importMs(), importMs(), importMs()]), { atMost: 1000 }, 'ms');
  hold('peak resident memory on a 4K still', residentMB(host.process.pid, 'VmHWM'), { atMost: 300 }, 'MB');
} finally {
  await host.stop();
  await stack.stop();
  rmSync(appFolder, { recursive: true });
}
