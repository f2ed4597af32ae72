param name string
param location string
param tags object
param storageId string

// Its subscription needs a key that exists only once the code runs, so afterDeploy.ts creates that.
resource topic 'Microsoft.EventGrid/systemTopics@2022-06-15' = {
  name: name
  location: location
  tags: tags
  identity: { type: 'SystemAssigned' }
  properties: { source: storageId, topicType: 'Microsoft.Storage.StorageAccounts' }
}

output id string = topic.id
output principalId string = topic.identity.principalId
