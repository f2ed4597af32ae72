import { existsSync, statSync } from 'node:fs';
import { InvalidArgumentError, Option } from 'commander';
import type { z } from 'zod';
import { field, modelName, wholeNumber } from '../../shared/config/fields.js';
import { canNameFolder } from '../../shared/storage/names.js';
import { DEFAULT_DATA_FOLDER } from '../local/runningStack.js';

/** Reads an argument with the same field that reads it in watchpost.yaml. */
export function readWith<T>(schema: z.ZodType<T>): (text: string) => T {
  return (text) => {
    const { data, error } = schema.safeParse(text);
    if (error) throw new InvalidArgumentError(`Expected ${error.issues[0]?.message ?? 'another value'}.`);
    return data;
  };
}

const isFolder = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();

export const folder = field('a folder that exists', (path) => (isFolder(path) ? path : undefined));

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
