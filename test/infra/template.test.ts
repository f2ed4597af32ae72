import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { deploymentSchema } from '../../cli/azure/deployment.js';
import { subscriptionProperties } from '../../cli/azure/subscription.js';
import { SETTING_NAMES } from '../../shared/config/settings.js';
import { CONNECTION, CONTAINERS, DEAD_LETTER_CONTAINER, QUEUES } from '../../shared/storage/names.js';
import { packagePath } from '../../shared/util/files.js';
import { AZD, parametersFrom, runHook } from '../support/azd.js';
import { DEPLOYMENT } from '../support/deployment.js';
import { createRig } from '../support/rig.js';
import { scratch } from '../support/scratch.js';

const FLEX_FORBIDS = `FUNCTIONS_\\w+ WEBSITE_\\w+ SCM_DO_BUILD_DURING_DEPLOYMENT ENABLE_ORYX_BUILD TZ linuxFxVersion
  windowsFxVersion javaVersion netFrameworkVersion powerShellVersion alwaysOn ftpsState use32BitWorkerProcess
  containerSize functionAppScaleLimit preWarmedInstanceCount dnsConfiguration isReserved isXenon vnet\\w+Enabled`;

const read = (path: string) => readFileSync(packagePath(path), 'utf8');
const ownNames = (text: string) => [...new Set(text.match(/\b(WATCHPOST|SENDGRID)_[A-Z_]+/g))].sort();
const compile = (path: string) => spawnSync(process.env.BICEP!, ['build', path, '--stdout'], { encoding: 'utf8' });

it('azd is new enough, and its hooks speak of the code to confirm and of a sender that cannot work', async () => {
  const { requiredVersions, hooks } = parse(read('azure.yaml'));
  expect(requiredVersions.azd).toBe('>= 1.23.5');
  expect(hooks.postprovision.posix).toMatchObject({
    run: expect.stringContaining('afterProvision'),
    interactive: true,
  });
  expect((await runHook('afterProvision', scratch())).stderr).toContain('within 30 minutes');
  expect(
    await runHook('beforeProvision', scratch(), { ...AZD, WATCHPOST_EMAIL_FROM: 'ana@yahoo.co.uk' }),
  ).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('your own domain'),
  });
});

it('local.settings.sample.json lists every setting that the code reads, and no other', () => {
  expect(ownNames(read('local.settings.sample.json'))).toEqual([...SETTING_NAMES, 'WATCHPOST_BLOB_SOURCE'].sort());
});

it('the subscription names a function that the app has', async () => {
  const { functions } = await (await createRig()).startHost();
  const [, name] = /Host\.Functions\.(\w+)/.exec(JSON.stringify(subscriptionProperties(DEPLOYMENT, 'key')))!;
  expect(functions).toContain(name);
});

describe.skipIf(!process.env.BICEP)('the compiled template (needs Bicep)', () => {
  let template, parameters;
  beforeAll(() => {
    template = JSON.parse(compile(packagePath('infra/main.bicep')).stdout);
    parameters = parametersFrom(packagePath('infra'), { WATCHPOST_INSTANCE_MB: '' });
  });
  const moduleOf = (name: string) => template.resources[name].properties.template;
  const resourcesOf = (name: string) =>
    Object.values<{ type: string; properties; tags; existing? }>(moduleOf(name).resources);
  const resource = (name: string, type: string) =>
    resourcesOf(name).find((item) => item.type === type && !item.existing)!;

  it('creates every container and queue that the code names', () => {
    const { uploadContainers, eventContainers, lastingContainers, queueNames } = moduleOf('storage').variables;
    expect([...uploadContainers, ...eventContainers, ...lastingContainers].sort()).toEqual(
      [...Object.values(CONTAINERS), DEAD_LETTER_CONTAINER, 'deployments'].sort(),
    );
    expect(queueNames.sort()).toEqual(Object.values(QUEUES).sort());
    expect(lastingContainers).toEqual(expect.arrayContaining([CONTAINERS.cameras, CONTAINERS.config]));
  });

  it('can set every setting that the code reads, and sets no other', () => {
    const set = JSON.stringify([template.variables, template.resources.app, Object.keys(parameters.settings.value)]);
    // On Azure, lifecycle rules take the days to keep, and the app never sees them.
    const ofRun = ['LISTEN', 'KEEP_DISK', 'KEEP_EVENTS_DAYS', 'KEEP_UPLOADS_DAYS'].map((name) => `WATCHPOST_${name}`);
    const localOnly = ['WATCHPOST_SENDGRID_URL', 'WATCHPOST_PROVIDER', ...ofRun];
    expect(ownNames(set)).toEqual(
      ownNames(read('local.settings.sample.json')).filter((name) => !localOnly.includes(name)),
    );
    expect(set).toContain("'WATCHPOST_BLOB_SOURCE', 'EventGrid'");
    for (const part of ['blobServiceUri', 'queueServiceUri', 'credential', 'clientId'])
      expect(set).toContain(`${CONNECTION}__${part}`);
  });

  it('takes the parameters that azd gives, and outputs what the commands read', () => {
    expect(Object.keys(parameters).sort()).toEqual(Object.keys(template.parameters).sort());
    expect(Object.keys(template.outputs).sort()).toEqual([
      'AZURE_TENANT_ID',
      ...Object.keys(deploymentSchema.shape).sort(),
    ]);
    expect(parameters.instanceMemoryMB.value).toBe(2048);
    const [service] = Object.keys(parse(read('azure.yaml')).services);
    expect(resource('app', 'Microsoft.Web/sites').tags).toContain(`'azd-service-name', '${service}'`);
  });

  it('warms the instances that take the webhook, refers to secrets by version, and gives SFTP a key', () => {
    const { scaleAndConcurrency } = resource('app', 'Microsoft.Web/sites').properties.functionAppConfig;
    expect(scaleAndConcurrency.alwaysReady).toContain("'name', 'http'");
    expect(JSON.stringify(moduleOf('vault').outputs)).toContain('secretUriWithVersion');
    expect(resource('storage', 'Microsoft.Storage/storageAccounts/localUsers').properties.sshAuthorizedKeys).toContain(
      'sftpPublicKey',
    );
  });

  it("alerts on the functions' own errors, and not on the host's or on an upload that is tried again", () => {
    const { failureQuery } = moduleOf('monitoring').variables;
    const category = new RegExp(/matches regex @"(.*)"/.exec(failureQuery)![1]!);
    const categories = [
      'Function.sendAlert.User',
      'Function.analyzeImage',
      'Worker.rpcWorkerProcess.node',
      'Host.General',
    ];
    expect(categories.filter((name) => category.test(name))).toEqual(['Function.sendAlert.User']);
    expect(failureQuery).toContain('name != "analyzeImage"');
  });

  it('sets nothing that Flex forbids', () => {
    const forbidden = new RegExp(`\\b(${FLEX_FORBIDS.split(/\s+/).join('|')})\\b`);
    expect(JSON.stringify([moduleOf('app'), parameters])).not.toMatch(forbidden);
  });

  it('reads no key, and keeps storage private', () => {
    expect(JSON.stringify(template)).not.toMatch(/listKeys|AccountKey/i);
    for (const name of ['sendGridApiKey', 'smtpUrl', 'accessKey', 'pingUrl'])
      expect(template.parameters[name].type, name).toBe('securestring');
    expect(resource('storage', 'Microsoft.Storage/storageAccounts').properties).toMatchObject({
      supportsHttpsTrafficOnly: true,
      allowBlobPublicAccess: false,
    });
  });

  it("has a subscription that fits Event Grid's resource type", () => {
    const folder = scratch({
      'properties.json': JSON.stringify(subscriptionProperties(DEPLOYMENT, 'key')),
      'check.bicep': `resource uploads 'Microsoft.EventGrid/systemTopics/eventSubscriptions@2022-06-15' = {
        name: 'topic/uploads'
        properties: loadJsonContent('properties.json')
      }`,
    });
    expect(compile(join(folder, 'check.bicep'))).toMatchObject({ status: 0, stderr: '' });
  });
});
