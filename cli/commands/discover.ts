import { type Command, Option } from 'commander';
import { duration } from '../../shared/config/fields.js';
import { MINUTE_MS, SECOND_MS } from '../../shared/util/time.js';
import { jsonOption, readWith } from '../options.js';
import { printJson, terminal } from '../terminal.js';

interface Options {
  readonly wait: number;
  readonly json?: boolean;
}

export function addDiscover(program: Command): void {
  program
    .command('discover')
    .description('list the ONVIF cameras on this network, with YAML for each')
    .addOption(
      new Option('--wait <duration>', 'how long to listen for answers')
        .argParser(readWith(duration(100, MINUTE_MS)))
        .default(3 * SECOND_MS, '3s'),
    )
    .addOption(jsonOption())
    .action(listCameras);
}

async function listCameras({ wait, json }: Options): Promise<void> {
  const { findCameras, toYaml } = await import('../../agent/findCameras.js');
  const cameras = await findCameras(wait);
  if (json) cameras.forEach(printJson);
  else if (cameras.length > 0) console.log(toYaml(cameras));
  if (cameras.length === 0)
    terminal.info('No camera answered. Many have ONVIF turned off until you turn it on in their settings.');
}
