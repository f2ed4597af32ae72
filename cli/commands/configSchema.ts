import { configJsonSchema } from '../../shared/config/jsonSchema.js';

export function run(): void {
  console.log(JSON.stringify(configJsonSchema(), null, 2));
}
