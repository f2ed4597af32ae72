import type { z } from 'zod';
import { LAYOUTS, TASKS } from '../vision/choices.js';
import { block } from './block.js';
import { choice, field, text } from './fields.js';

const inputSize = field('a size such as 640 or 640x384, in multiples of 32 up to 4096', (value) => {
  const [width = 0, height = width] =
    /^(\d+)(?:\s*x\s*(\d+))?$/i.exec(value)?.slice(1).filter(Boolean).map(Number) ?? [];
  return [width, height].every((side) => side > 0 && side <= 4096 && side % 32 === 0) ? { width, height } : undefined;
}).meta({ type: ['integer', 'string'] });

export const modelOptionsSchema = block({
  layout: choice(...LAYOUTS)
    .optional()
    .describe("How the model's output is arranged."),
  task: choice(...TASKS)
    .optional()
    .describe('What the model does.'),
  labelsFile: text.optional().describe("A file with one label a line, in the model's order."),
  inputSize: inputSize.optional().describe('Width by height, for a model whose input size is not fixed.'),
});

export type ModelOptionsConfig = z.output<typeof modelOptionsSchema>;
