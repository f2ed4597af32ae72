param name string
param location string
param tags object
param appPrincipalId string
param settingNames string[]

@secure()
@description('By the name of the app setting.')
param secrets object

var secretsUser = '4633458b-17de-408a-b874-0445c86b69e6'

resource vault 'Microsoft.KeyVault/vaults@2023-07-01' = {
  name: name
  location: location
  tags: tags
  properties: {
    tenantId: tenant().tenantId
    sku: { family: 'A', name: 'standard' }
    enableRbacAuthorization: true
  }

  resource entries 'secrets' = [
    for setting in settingNames: {
      name: replace(setting, '_', '-')
      properties: { value: secrets[setting] }
    }
  ]
}

resource reader 'Microsoft.Authorization/roleAssignments@2022-04-01' = {
  scope: vault
  name: guid(vault.id, appPrincipalId, secretsUser)
  properties: {
    principalId: appPrincipalId
    principalType: 'ServicePrincipal'
    roleDefinitionId: subscriptionResourceId('Microsoft.Authorization/roleDefinitions', secretsUser)
  }
}

// Each names a version. Without one, the app would keep the old value of a changed secret for up to a day.
output references { name: string, reference: string }[] = [
  for (setting, index) in settingNames: {
    name: setting
    reference: '@Microsoft.KeyVault(SecretUri=${vault::entries[index].properties.secretUriWithVersion})'
  }
]
