// `npm run package:agent`: the on-site program alone, as build/watchpost-agent-VERSION.tgz.
import { runScript } from '../cli/runScript.js';
import { makeTarball } from './packaging/tarball.js';

await runScript(async () => {
  const path = await makeTarball({
    name: 'agent',
    description:
      "Watchpost's capture agent: takes stills from the cameras on a site, and uploads those that show a change",
    command: 'watchpost-agent',
    entry: 'dist/cli/agentMain.js',
    installed: ['libheif-js', 'rrule-temporal', 'sharp'],
    files: ['assets/watchpost-capture.service'],
  });
  console.log(path);
});
