param name string
param location string
param tags object
param keepUploadsDays int
param keepEventsDays int
param enableSftp bool
param sftpPublicKey string

var uploadContainers = ['inbox']
var eventContainers = ['events', 'visits', 'pictures', 'receipts', 'failures', 'dead-letters']
var lastingContainers = ['cameras', 'config', 'deployments']
var queueNames = ['deliveries', 'deliveries-poison', 'webjobs-blobtrigger-poison']

resource account 'Microsoft.Storage/storageAccounts@2023-05-01' = {
  name: name
  location: location
  tags: tags
  kind: 'StorageV2'
  sku: { name: 'Standard_LRS' }
  properties: {
    supportsHttpsTrafficOnly: true
    minimumTlsVersion: 'TLS1_2'
    allowBlobPublicAccess: false
    allowCrossTenantReplication: false
    // Only to sign upload keys: no other kind of signature is both long-lived and revocable. The app has no key.
    allowSharedKeyAccess: true
    isHnsEnabled: enableSftp
    isSftpEnabled: enableSftp
    isLocalUserEnabled: enableSftp
  }

  resource blobs 'blobServices' = {
    name: 'default'

    resource containers 'containers' = [
      for container in concat(uploadContainers, eventContainers, lastingContainers): { name: container }
    ]
  }

  resource queueService 'queueServices' = {
    name: 'default'

    resource queues 'queues' = [for queue in queueNames: { name: queue }]
  }

  resource sftpUser 'localUsers' = if (enableSftp) {
    name: 'camera'
    properties: {
      homeDirectory: 'inbox'
      sshAuthorizedKeys: empty(sftpPublicKey) ? null : [{ description: 'camera', key: sftpPublicKey }]
      permissionScopes: [{ service: 'blob', resourceName: 'inbox', permissions: 'cwl' }]
    }
    dependsOn: [blobs::containers]
  }

  resource lifecycle 'managementPolicies' = {
    name: 'default'
    properties: {
      policy: {
        rules: [
          expire('expireUploads', uploadContainers, keepUploadsDays)
          expire('expireEvents', eventContainers, keepEventsDays)
        ]
      }
    }
  }
}

// A rule without a prefix would delete the app's own package and keys.
func expire(ruleName string, containerNames string[], days int) object => {
  name: ruleName
  type: 'Lifecycle'
  definition: {
    filters: { blobTypes: ['blockBlob'], prefixMatch: map(containerNames, container => '${container}/') }
    actions: { baseBlob: { delete: { daysAfterModificationGreaterThan: days } } }
  }
}

output id string = account.id
output name string = account.name
output blobUrl string = account.properties.primaryEndpoints.blob
output queueUrl string = account.properties.primaryEndpoints.queue
