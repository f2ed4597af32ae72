targetScope = 'subscription'

@minLength(1)
@maxLength(64)
param environmentName string

@description('A region that offers Flex Consumption.')
param location string

@description('Whoever deploys. They may push configuration and upload pictures.')
param deployerId string = ''

@secure()
param sendGridApiKey string = ''

@secure()
@description('Sends email by SMTP, in place of SendGrid.')
param smtpUrl string = ''

@secure()
@description('Opens the review page. Without one, the page stays shut.')
param accessKey string = ''

@secure()
@description('Fetched after each timer run that went well. Whoever has it can hide a failure.')
param pingUrl string = ''

@description('The sender. With SendGrid, a verified one at your own domain.')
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

@description('The public SSH key with which cameras log in by SFTP.')
param sftpPublicKey string = ''

@export()
@description('For main.bicepparam, in which an empty setting counts as unset.')
func orDefault(value string, default string) string => empty(value) ? default : value

var suffix = uniqueString(subscription().id, environmentName, location)
var name = 'watchpost-${suffix}'
var tags = { 'azd-env-name': environmentName }

var ownSecrets = {
  SENDGRID_API_KEY: sendGridApiKey
  WATCHPOST_SMTP_URL: smtpUrl
  WATCHPOST_ACCESS_KEY: accessKey
  WATCHPOST_PING_URL: pingUrl
}
var givenSecrets = filter(items(union(secrets, ownSecrets)), secret => !empty(secret.value))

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
    sftpPublicKey: sftpPublicKey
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
    settingNames: map(givenSecrets, secret => secret.key)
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
    settings: union(settings, toObject(vault.outputs.references, entry => entry.name, entry => entry.reference), {
      WATCHPOST_EMAIL_FROM: emailFrom
      WATCHPOST_EMAIL_TO: emailTo
    })
  }
  dependsOn: [storageRoles]
}

output AZURE_TENANT_ID string = tenant().tenantId
output WATCHPOST_APP_ID string = app.outputs.id
output WATCHPOST_APP_URL string = app.outputs.url
output WATCHPOST_STORAGE_ID string = storage.outputs.id
output WATCHPOST_BLOB_URL string = storage.outputs.blobUrl
output WATCHPOST_QUEUE_URL string = storage.outputs.queueUrl
output WATCHPOST_TOPIC_ID string = topic.outputs.id
