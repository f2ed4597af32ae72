import { existsSync, statSync } from 'node:fs';
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { z } from 'zod';
import { DEFAULT_DATA_FOLDER } from '../local/runningStack.js';
import { detail, field, modelName, wholeNumber } from '../shared/config/fields.js';
import { modelOptionsSchema } from '../shared/config/modelOptionsSchema.js';
import { canNameFolder } from '../shared/storage/names.js';
import { DETAILS, LAYOUTS, TASKS } from '../shared/vision/choices.js';

/** Reads an argument with the same field that reads it in watchpost.yaml. */
export function readWith<T>(schema: z.ZodType<T>): (text: string) => T {
  return (text) => {
    const { data, error } = schema.safeParse(text);
    if (error) throw new InvalidArgumentError(`Expected ${error.issues[0]?.message ?? 'another value'}.`);
    return data;
  };
}

const isFolder = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();

export const existingFolder = field('a folder that exists', (path) => (isFolder(path) ? path : undefined));

export const folderToWrite = field('a folder, but that is a file', (path) =>
  !existsSync(path) || isFolder(path) ? path : undefined,
);

export const cameraName = field('a name that a folder could have', (name) =>
  canNameFolder(name) ? name.normalize() : undefined,
);

export const configOption = (): Option =>
  new Option('--config <file>', 'the configuration (default: ./watchpost.yaml, if it exists)');

export const modelOption = (): Option =>
  new Option('--model <name|file>', 'a catalogue name or a .onnx file').argParser(readWith(modelName));

export const jsonOption = (): Option => new Option('--json', 'print one JSON object a line');

export const portOption = (): Option =>
  new Option('--port <port>', 'the port of the functions; the inbox takes the next')
    .argParser(readWith(wholeNumber(0, 65_534)))
    .default(7071);

export const dataOption = (): Option =>
  new Option('--data <dir>', 'where the local stack keeps its data')
    .argParser(readWith(folderToWrite))
    .default(DEFAULT_DATA_FOLDER);

export const azureOption = (): Option => new Option('--azure', "act on the deployment in azd's current environment");

export const addStorageOptions = (command: Command): Command =>
  command.addOption(azureOption()).addOption(dataOption());

export function addModelOptions(command: Command): Command {
  const { layout, task, inputSize } = modelOptionsSchema.shape;
  return command
    .optionsGroup('Model options:')
    .addOption(configOption())
    .addOption(modelOption())
    .option('--detail <level>', `how hard to look: ${DETAILS.join(', ')} (default: standard)`, readWith(detail))
    .option('--labels-file <file>', "the model's labels, one a line")
    .option('--layout <name>', `if it is not recognised: ${LAYOUTS.join(', ')}`, readWith(layout))
    .option('--task <name>', `if it is not recognised: ${TASKS.join(', ')}`, readWith(task))
    .option('--input-size <size>', 'such as 640x384, if the model allows any', readWith(inputSize))
    .optionsGroup('Options:');
}
