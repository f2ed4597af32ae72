import { type Command, Option } from 'commander';
import { PRESETS } from '../../shared/config/cameraPresets.js';
import { cameraSchema } from '../../shared/config/cameraSchema.js';
import { field, list, name } from '../../shared/config/fields.js';
import { keepMemoryLow } from '../capture/keepMemoryLow.js';
import { DEFAULT_NAME_TEMPLATE, nameTemplate } from '../capture/stillNames.js';
import { lazily } from './lazily.js';
import { configOption, dataOption, folderToWrite, jsonOption, readWith } from './options.js';

const sizeInBytes = field('a size of 1MB or more, such as 500MB or 2GB', (text) => {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?)\s*([mg])b?$/i.exec(text) ?? [];
  const bytes = Number(amount) * (unit.toLowerCase() === 'g' ? 1e9 : 1e6);
  return bytes >= 1e6 ? bytes : undefined;
});

export function addCameraCommands(program: Command): void {
  program
    .command('capture')
    .description('take stills from the cameras on this site, and upload those that show a change')
    .option('--camera <a,b>', 'only these cameras (default: every one with a source)', readWith(list(name)))
    .option('--out <dir>', 'save stills here, and upload nothing', readWith(folderToWrite))
    .option('--name <template>', 'also takes {date} and {time}', readWith(nameTemplate), DEFAULT_NAME_TEMPLATE)
    .option('--spool <dir>', 'where stills wait for their upload (default: spool, in the data folder)')
    .addOption(
      new Option('--spool-limit <size>', 'past this, the oldest are dropped')
        .argParser(readWith(sizeInBytes))
        .default(1e9, '1GB'),
    )
    .addOption(dataOption())
    .addOption(configOption())
    .addOption(jsonOption())
    .hook('preAction', keepMemoryLow)
    .action(lazily(() => import('../commands/capture.js'), 'run'));

  const { preset, channel } = cameraSchema.shape;
  program
    .command('snapshot')
    .description('save one still from a camera')
    .argument('<url|camera>', 'an HTTP or RTSP address, with any login in it, or a camera in the configuration')
    .requiredOption('--out <file>', 'where to save it')
    .option('--preset <make>', `for an address that is only a host: ${PRESETS.join(', ')}`, readWith(preset))
    .option('--channel <n>', "a recorder's channel, with --preset (default: 1)", readWith(channel))
    .option('--allow-self-signed', "accept the camera's own TLS certificate")
    .addOption(configOption())
    .addOption(jsonOption())
    .action(lazily(() => import('../commands/snapshot.js'), 'run'));
}
