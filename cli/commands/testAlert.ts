import { sendTest } from '../../shared/notify/sendTest.js';
import { loadProject, type ProjectOptions } from '../project.js';
import { printJson } from '../terminal.js';

export async function run(channel: string, options: ProjectOptions & { readonly json?: boolean }): Promise<void> {
  const { setup, environment } = await loadProject(options);
  const { reference, remark } = await sendTest(channel, setup, environment);
  if (options.json) printJson({ channel, reference, remark });
  else console.log(`Sent a test to ${channel}. ${remark ?? ''}`.trim());
}
