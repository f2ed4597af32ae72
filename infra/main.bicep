targetScope = 'subscription'

import { referenceTo } from 'modules/vault.bicep'

@minLength(1)
@maxLength(64)
param environmentName string

@description('A region that offers Flex Consumption.')
param location string

@description('Whoever deploys. They may push configuration and upload pictures.')
param deployerId string = ''

@secure()
param sendGridApiKey string

@secure()
@description('Opens the review page. Without one, the page stays shut.')
param accessKey string = ''

@description('A sender that SendGrid has verified.')
param emailFrom string

@description('Who gets alerts. The first address also gets Azure\'s own email when runs fail.')
param emailTo string

@description('More app settings, by name. Empty ones are left out.')
param settings object = {}

@secure()
@description('App settings to keep in Key Vault, by name, for watchpost.yaml to refer to.')
param secrets object = {}

@allowed(['22', '24'])
param nodeVersion string = '22'

@allowed([512, 2048, 4096])
param instanceMemoryMB int = 2048

@minValue(1)
@maxValue(1000)
param maximumInstances int = 40

@minValue(0)
@description('Instances kept warm for uploads. Each is billed while idle.')
param alwaysReadyInstances int = 0

@minValue(1)
param keepUploadsDays int = 7

@minValue(2)
@description('Receipts go with the events, and must outlast a day of retries.')
param keepEventsDays int = 30

@description('Billed by the hour, and to be chosen before the first deployment.')
param enableSftp bool = false

var suffix = uniqueString(subscription().id, environmentName, location)
var name = 'watchpost-${suffix}'
var tags = { 'azd-env-name': environmentName }

var givenSecrets = filter(
  items(union(secrets, { SENDGRID_API_KEY: sendGridApiKey, WATCHPOST_ACCESS_KEY: accessKey })),
  secret => !empty(secret.value)
)
var secretReferences = toObject(givenSecrets, secret => secret.key, secret => referenceTo(name, secret.key))

resource group 'Microsoft.Resources/resourceGroups@2024-03-01' = {
  name: 'rg-${environmentName}'
  location: location
  tags: tags
}

module identity 'modules/identity.bicep' = {
  scope: group
  params: { name: name, location: location, tags: tags }
}

module storage 'modules/storage.bicep' = {
  scope: group
  params: {
    name: 'watchpost${suffix}'
    location: location
    tags: tags
    keepUploadsDays: keepUploadsDays
    keepEventsDays: keepEventsDays
    enableSftp: enableSftp
  }
}

module topic 'modules/topic.bicep' = {
  scope: group
  params: { name: name, location: location, tags: tags, storageId: storage.outputs.id }
}

module storageRoles 'modules/storageRoles.bicep' = {
  scope: group
  params: {
    storageName: storage.outputs.name
    appPrincipalId: identity.outputs.principalId
    topicPrincipalId: topic.outputs.principalId
    deployerId: deployerId
  }
}

module vault 'modules/vault.bicep' = {
  scope: group
  params: {
    name: name
    location: location
    tags: tags
    appPrincipalId: identity.outputs.principalId
    secrets: toObject(givenSecrets, secret => secret.key, secret => secret.value)
  }
}

module monitoring 'modules/monitoring.bicep' = {
  scope: group
  params: { name: name, location: location, tags: tags, appPrincipalId: identity.outputs.principalId, emailTo: emailTo }
}

module app 'modules/app.bicep' = {
  scope: group
  params: {
    name: name
    location: location
    tags: tags
    identityName: identity.outputs.name
    storageName: storage.outputs.name
    insightsName: monitoring.outputs.insightsName
    nodeVersion: nodeVersion
    instanceMemoryMB: instanceMemoryMB
    maximumInstances: maximumInstances
    alwaysReadyInstances: alwaysReadyInstances
    settings: union(settings, secretReferences, {
      WATCHPOST_EMAIL_FROM: emailFrom
      WATCHPOST_EMAIL_TO: emailTo
    })
  }
  dependsOn: [storageRoles, vault]
}

output WATCHPOST_APP_ID string = app.outputs.id
output WATCHPOST_APP_URL string = app.outputs.url
output WATCHPOST_STORAGE_ID string = storage.outputs.id
output WATCHPOST_BLOB_URL string = storage.outputs.blobUrl
output WATCHPOST_QUEUE_URL string = storage.outputs.queueUrl
output WATCHPOST_TOPIC_ID string = topic.outputs.id
