metadata description = 'Application Insights, and alerts when an upload is given up on or telemetry is cut off.'

param name string
param location string

@description('The app\'s identity, which may send telemetry.')
param principalId string

param storageAccountName string

@description('Where to send the alerts, or empty to raise them in the portal only.')
param alertEmail string

param dailyTelemetryGB int

var monitoringMetricsPublisher = '3913510d-42f4-4e42-8a64-420c390055eb'

resource workspace 'Microsoft.OperationalInsights/workspaces@2025-02-01' = {
  name: name
  location: location
  properties: {
    sku: { name: 'PerGB2018' }
    retentionInDays: 30
    workspaceCapping: { dailyQuotaGb: dailyTelemetryGB }
  }
}

resource insights 'Microsoft.Insights/components@2020-02-02' = {
  name: name
  location: location
  kind: 'web'
  properties: {
    Application_Type: 'web'
    WorkspaceResourceId: workspace.id
    DisableLocalAuth: true
  }
}

resource publisher 'Microsoft.Authorization/roleAssignments@2022-04-01' = {
  scope: insights
  name: guid(insights.id, principalId, monitoringMetricsPublisher)
  properties: {
    principalId: principalId
    principalType: 'ServicePrincipal'
    roleDefinitionId: subscriptionResourceId('Microsoft.Authorization/roleDefinitions', monitoringMetricsPublisher)
  }
}

resource queueService 'Microsoft.Storage/storageAccounts/queueServices@2025-01-01' existing = {
  name: '${storageAccountName}/default'
}

// Storage has no metric for one queue, and a poison message may be gone before its queue is sampled.
// So the alert watches the log of writes to the queues.
resource queueLog 'Microsoft.Insights/diagnosticSettings@2021-05-01-preview' = {
  scope: queueService
  name: 'writes'
  properties: {
    workspaceId: workspace.id
    logs: [{ category: 'StorageWrite', enabled: true }]
  }
}

resource operators 'Microsoft.Insights/actionGroups@2023-01-01' = {
  name: name
  location: 'global'
  properties: {
    enabled: true
    groupShortName: 'topotiles'
    emailReceivers: empty(alertEmail) ? [] : [{ name: 'operator', emailAddress: alertEmail, useCommonAlertSchema: true }]
  }
}

// An ingestion that ends its process never reaches the poison queue, so this watches the app's own log too.
resource poisonAlert 'Microsoft.Insights/scheduledQueryRules@2023-12-01' = {
  name: '${name}-poison'
  location: location
  properties: {
    displayName: 'TopoTiles gave up on an upload'
    description: 'Every try to ingest an upload failed. Its map shows as failed, and the version before it is still served.'
    enabled: true
    severity: 2
    scopes: [workspace.id]
    evaluationFrequency: 'PT15M'
    windowSize: 'PT15M'
    // A new workspace has no such table until the first log arrives.
    skipQueryValidation: true
    criteria: {
      allOf: [
        {
          query: '''
union isfuzzy=true
  (StorageQueueLogs | where OperationName == "PutMessage" and Uri contains "/webjobs-blobtrigger-poison/"),
  (AppTraces | where Message startswith "Poisoned upload of ")
'''
          timeAggregation: 'Count'
          operator: 'GreaterThan'
          threshold: 0
        }
      ]
    }
    actions: { actionGroups: [operators.id] }
  }
}

resource capAlert 'Microsoft.Insights/scheduledQueryRules@2023-12-01' = {
  name: '${name}-cap'
  location: location
  properties: {
    displayName: 'TopoTiles has used up its telemetry for today'
    description: 'Nothing more is logged today, so the alert on uploads cannot fire. Raise dailyTelemetryGB.'
    enabled: true
    severity: 2
    scopes: [workspace.id]
    evaluationFrequency: 'PT15M'
    windowSize: 'PT15M'
    skipQueryValidation: true
    criteria: {
      allOf: [
        {
          query: '_LogOperation | where Category =~ "Ingestion" and Detail contains "OverQuota"'
          timeAggregation: 'Count'
          operator: 'GreaterThan'
          threshold: 0
        }
      ]
    }
    actions: { actionGroups: [operators.id] }
  }
}

output connectionString string = insights.properties.ConnectionString
