param name string
param location string
param tags object
param appPrincipalId string
param emailTo string

var metricsPublisher = '3913510d-42f4-4e42-8a64-420c390055eb'

// From "Ana <ana@example.org>, bo@example.org", this takes ana@example.org.
var firstAddress = first(filter(split(emailTo, [',', ';', '<', '>', ' ']), word => contains(word, '@')))

// Only what the functions themselves log counts: the host logs an error whenever it scales in. A failed run on an
// upload is tried again, and logs an error of its own if it fails for good.
var failureQuery = '''
union
  (requests | where success == false and resultCode !startswith "4" and name != "analyzeImage"),
  (traces | where severityLevel >= 3 and tostring(customDimensions.Category) matches regex @"^Function\.\w+\.User$")
'''

resource workspace 'Microsoft.OperationalInsights/workspaces@2023-09-01' = {
  name: name
  location: location
  tags: tags
  properties: { sku: { name: 'PerGB2018' }, retentionInDays: 30 }
}

resource insights 'Microsoft.Insights/components@2020-02-02' = {
  name: name
  location: location
  tags: tags
  kind: 'web'
  properties: { Application_Type: 'web', WorkspaceResourceId: workspace.id, DisableLocalAuth: true }
}

resource publisher 'Microsoft.Authorization/roleAssignments@2022-04-01' = {
  scope: insights
  name: guid(insights.id, appPrincipalId, metricsPublisher)
  properties: {
    principalId: appPrincipalId
    principalType: 'ServicePrincipal'
    roleDefinitionId: subscriptionResourceId('Microsoft.Authorization/roleDefinitions', metricsPublisher)
  }
}

// Azure sends this email itself, so it arrives when SendGrid is what failed.
resource owner 'Microsoft.Insights/actionGroups@2023-01-01' = {
  name: name
  location: 'global'
  tags: tags
  properties: {
    enabled: true
    groupShortName: 'Watchpost'
    emailReceivers: [{ name: 'owner', emailAddress: firstAddress!, useCommonAlertSchema: true }]
  }
}

resource failures 'Microsoft.Insights/scheduledQueryRules@2022-06-15' = {
  name: '${name}-failures'
  location: location
  tags: tags
  properties: {
    displayName: 'Watchpost is failing'
    description: 'A run failed, or logged an error such as an alert that could not be sent.'
    enabled: true
    severity: 1
    scopes: [insights.id]
    evaluationFrequency: 'PT15M'
    windowSize: 'PT15M'
    autoMitigate: true
    // A new workspace has no tables to check the query against.
    skipQueryValidation: true
    criteria: {
      allOf: [
        {
          query: failureQuery
          timeAggregation: 'Count'
          operator: 'GreaterThan'
          threshold: 0
        }
      ]
    }
    actions: { actionGroups: [owner.id] }
  }
}

output insightsName string = insights.name
