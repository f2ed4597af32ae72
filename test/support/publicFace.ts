// Every name that a user's program can depend on, as one flat list, taken from the product as it runs.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import type { Command } from 'commander';
import ts from 'typescript';
import { createProgram } from '../../cli/program.js';
import { configJsonSchema } from '../../shared/config/jsonSchema.js';
import { SETTING_NAMES } from '../../shared/config/settings.js';
import { packagePath } from '../../shared/util/files.js';
import { web } from '../../shared/web/app.js';
import { callCli, runCli, startCli } from './cli.js';
import { mockCamera, ok } from './mockCamera.js';
import { colourModel, TASK_MODELS } from './models.js';
import { still } from './pictures.js';
import { scratch } from './scratch.js';
import { serve } from './servers.js';
import { until } from './until.js';
import { createWebRig } from './web.js';

export async function publicFace() {
  const names = [
    ...commandsBelow(createProgram(), 'command watchpost'),
    ...settings(),
    ...yamlKeys(configJsonSchema(), 'yaml '),
    ...libraryExports(),
    ...web.routes.filter(({ method }) => method !== 'ALL').map(({ method, path }) => `route ${method} ${path}`),
    ...(await jsonOfTheApp()),
    ...(await jsonOfTheCommands()),
  ];
  return [...new Set(names)].sort();
}

function commandsBelow(command: Command, path: string): string[] {
  return [
    path,
    ...command.registeredArguments.map(
      ({ required, variadic }, index) =>
        `${path} argument ${index + 1}${required ? '' : ', optional'}${variadic ? ', many' : ''}`,
    ),
    ...command.options.map(({ long, required }) => `${path} ${long}${required ? ' VALUE' : ''}`),
    ...command.commands.flatMap((below) => commandsBelow(below, `${path} ${below.name()}`)),
  ];
}

function settings() {
  const read = (path: string) => readFileSync(packagePath(path), 'utf8');
  return [
    ...[...SETTING_NAMES, ...Object.keys(JSON.parse(read('local.settings.sample.json')).Values)].map(
      (name) => `setting ${name}`,
    ),
    ...[...read('infra/main.bicepparam').matchAll(/readEnvironmentVariable\('(\w+)/g)].map(
      ([, name]) => `deployment setting ${name}`,
    ),
  ];
}

function yamlKeys(schema, path: string): string[] {
  if (typeof schema !== 'object') return [];
  return [
    ...Object.entries(schema.properties ?? {}).flatMap(([key, child]) => [
      path + key,
      ...yamlKeys(child, `${path}${key}.`),
    ]),
    ...[schema.additionalProperties, schema.items].flatMap((child) => yamlKeys(child, `${path}*.`)),
    ...[...(schema.anyOf ?? []), ...(schema.oneOf ?? [])].flatMap((child) => yamlKeys(child, path)),
  ];
}

/** Types too, with the members that the project declares. */
function libraryExports() {
  const { main, exports, bin } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8'));
  const entry = packagePath(exports['.'].replace(/\.js$/, '.d.ts'));
  const program = ts.createProgram([entry], { module: ts.ModuleKind.NodeNext, types: [] });
  const checker = program.getTypeChecker();
  const isOwn = ({ declarations }: ts.Symbol) =>
    declarations?.some((declaration) => !declaration.getSourceFile().fileName.includes('node_modules'));
  const names = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)!)!);
  return [
    `package main ${main}`,
    `package exports ${exports['.']}`,
    `package bin ${bin.watchpost}`,
    ...names.flatMap((symbol) => [
      `library ${symbol.name}`,
      ...checker
        .getDeclaredTypeOfSymbol(symbol)
        .getProperties()
        .filter(isOwn)
        .map(({ name }) => `library ${symbol.name}.${name}`),
    ]),
  ];
}

function keysOf(value: unknown, path: string): string[] {
  if (Array.isArray(value)) return value.flatMap((item) => keysOf(item, path));
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, child]) => [path + key, ...keysOf(child, `${path}${key}.`)]);
}

async function jsonOfTheApp() {
  const calls: { headers: object; body: unknown }[] = [];
  const hook = await serve((request, response) => {
    void text(request).then((body) => {
      const headers = Object.entries(request.headers).filter(([name]) => name.startsWith('webhook-'));
      calls.push({ headers: Object.fromEntries(headers), body: JSON.parse(body) });
      response.end();
    });
  });
  const yaml = `channels: { hook: { webhook: "${hook}", secret: whsec_${btoa('twenty-four bytes or so.')} } }`;
  const rig = await createWebRig({ yaml });
  const { id } = await rig.visit();
  await callCli(['test-alert', 'hook'], { cwd: scratch({ 'watchpost.yaml': yaml }) });
  const answers = {
    'GET /api/health': await rig.get('/api/health'),
    'GET /api/events': await rig.get('/api/events'),
    'GET /api/events/:id': await rig.get(`/api/events/${id}`),
    'GET /api/cameras': await rig.get('/api/cameras'),
    'POST /api/snooze': await (await rig.post('/api/snooze', { camera: 'drive', for: '1h' })).json(),
    'POST /api/disarm': await (await rig.post('/api/disarm', { camera: 'drive' })).json(),
    'POST /api/arm': await (await rig.post('/api/arm', { camera: 'drive' })).json(),
    'a refusal': await rig.get('/api/nowhere'),
    'a webhook': calls,
  };
  return [
    ...(await rig.startHost()).functions.map((name) => `function ${name}`),
    ...Object.entries(answers).flatMap(([name, json]) => keysOf(json, `json ${name}: `)),
  ];
}

async function jsonOfTheCommands() {
  const picture = await still(['person', 1, 1]);
  const [rig, camera] = [await createWebRig(), await mockCamera(() => ok(picture))];
  const cwd = scratch({
    'watchpost.yaml': `model: colour.onnx\ncameras: { drive: { source: "${camera.url}" } }`,
    'colour.onnx': colourModel(),
    'stills/a.jpg': picture,
    'stills/b.jpg': 'damaged',
    ...Object.fromEntries(Object.entries(TASK_MODELS).map(([task, bytes]) => [`${task}.onnx`, bytes])),
  });
  const options = {
    cwd,
    env: { ...rig.environment, WATCHPOST_MODEL: undefined, WATCHPOST_MODELS_DIR: join(cwd, 'm') },
  };
  const outputs: [string, unknown][] = [];
  for (const [command, ...args] of [
    ['detect', 'stills'],
    ...Object.keys(TASK_MODELS).map((task) => ['detect', 'stills/a.jpg', '--model', `${task}.onnx`]),
    ['replay', 'stills'],
    ['upload', 'stills/a.jpg', 'missing.jpg'],
    ['snapshot', 'drive', '--out', 'snapshot.jpg'],
    ['config check'],
    ['doctor'],
    ['test-alert', 'email'],
    ['models list'],
    ['models fetch', 'yolox-nano'],
    ['upload-key issue', 'home'],
    ['upload-key list'],
  ] as [string, ...string[]][]) {
    outputs.push([command, (await callCli([...command.split(' '), ...args, '--json'], options)).json()]);
  }
  outputs.push(['demo', (await runCli(['demo', 'stills/a.jpg', '--out', 'mail', '--json'], options)).json()]);
  const { output } = await startCli(['capture', '--out', 'captured', '--json'], options);
  await until('a still', () => output.stdout.includes('\n'));
  outputs.push(['capture', JSON.parse(output.stdout.split('\n')[0]!)]);
  return [
    ...outputs.flatMap(([command, json]) => keysOf(json, `json ${command}: `)),
    ...readdirSync(join(cwd, 'mail')).map((name) => `file demo ${name}`),
  ];
}
