param storageName string
param appPrincipalId string
param topicPrincipalId string
param deployerId string

var blobDataOwner = 'b7e6dc6d-f1e8-4753-8033-0f276bb0955b'
var blobDataContributor = 'ba92f5b4-2d11-453d-a403-e96b0029c9fe'
var queueDataContributor = '974c5e8b-45b9-4653-ba55-5f855dd0fb88'
var queueDataReader = '19e7f393-937e-4f77-808e-94535e297925'
var tableDataContributor = '0a9a7e1f-b9d0-4cc4-a60d-0319b160aaa3'

// The Functions host makes containers, queues and a table of its own, so these cannot be scoped more narrowly.
var serviceGrants = [
  { principalId: appPrincipalId, role: blobDataOwner }
  { principalId: appPrincipalId, role: queueDataContributor }
  { principalId: appPrincipalId, role: tableDataContributor }
  // To write dead letters.
  { principalId: topicPrincipalId, role: blobDataContributor }
]

resource account 'Microsoft.Storage/storageAccounts@2023-05-01' existing = {
  name: storageName
}

resource serviceRoles 'Microsoft.Authorization/roleAssignments@2022-04-01' = [
  for grant in serviceGrants: {
    scope: account
    name: guid(account.id, grant.principalId, grant.role)
    properties: {
      principalId: grant.principalId
      principalType: 'ServicePrincipal'
      roleDefinitionId: subscriptionResourceId('Microsoft.Authorization/roleDefinitions', grant.role)
    }
  }
]

resource deployerRoles 'Microsoft.Authorization/roleAssignments@2022-04-01' = [
  for role in [blobDataContributor, queueDataReader]: if (!empty(deployerId)) {
    scope: account
    name: guid(account.id, deployerId, role)
    properties: {
      principalId: deployerId
      roleDefinitionId: subscriptionResourceId('Microsoft.Authorization/roleDefinitions', role)
    }
  }
]
