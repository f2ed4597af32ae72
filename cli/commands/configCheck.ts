import type { Command } from 'commander';
import pluralize from 'pluralize';
import { ConfigError } from '../../shared/util/errors.js';
import { listOf } from '../../shared/util/text.js';
import { checkModelFits } from '../loadModel.js';
import { loadProjectWithWarnings, type ProjectOptions } from '../loadProject.js';
import { configOption, jsonOption, modelOption } from '../options.js';
import { printJson } from '../terminal.js';

export function addConfigCheck(config: Command): void {
  config
    .command('check', { isDefault: true })
    .description('find mistakes in it')
    .addOption(configOption())
    .addOption(modelOption())
    .addOption(jsonOption())
    .action(checkConfig);
}

async function checkConfig(options: ProjectOptions & { readonly json?: boolean }): Promise<void> {
  const project = await loadProjectWithWarnings(options);
  if (!project.yaml) throw new ConfigError(`There is no ${project.configPath} here. "watchpost init" writes one.`);
  await checkModelFits(project);

  const { model, timezone, cameras, allChannels, rules } = project.setup;
  if (options.json) {
    printJson({
      model,
      timezone,
      cameras: [...cameras.keys()],
      channels: allChannels,
      rules: rules.map(({ name }) => name),
    });
  } else {
    const counts = { camera: cameras.size, channel: allChannels.length, rule: rules.length };
    console.log(
      `${project.configPath} is good: ${listOf(Object.entries(counts).map(([noun, count]) => pluralize(noun, count, true)))}.`,
    );
    const { describeSetup } = await import('../../shared/config/describe/describeSetup.js');
    for (const line of describeSetup(project)) console.log(`  ${line}`);
  }
}
