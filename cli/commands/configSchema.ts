import type { Command } from 'commander';

export function addConfigSchema(config: Command): void {
  config.command('schema').description('print its JSON Schema, for editors').action(printSchema);
}

async function printSchema(): Promise<void> {
  const { configJsonSchema } = await import('../../shared/config/jsonSchema.js');
  console.log(JSON.stringify(configJsonSchema(), null, 2));
}
