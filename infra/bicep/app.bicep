metadata description = 'The Functions app, on Flex Consumption.'

param name string
param location string
param identityName string
param storageAccountName string
param packageContainerUrl string
param insightsConnectionString string
param instanceMemoryMB int
param maximumInstances int
param alwaysReadyInstances int
param defaultAccess string
param maxUploadMegabytes int

@description('The address that readers use, or empty for the app\'s own.')
param publicUrl string

resource identity 'Microsoft.ManagedIdentity/userAssignedIdentities@2024-11-30' existing = {
  name: identityName
}

resource account 'Microsoft.Storage/storageAccounts@2025-01-01' existing = {
  name: storageAccountName
}

resource plan 'Microsoft.Web/serverfarms@2024-11-01' = {
  name: name
  location: location
  kind: 'functionapp'
  sku: { name: 'FC1', tier: 'FlexConsumption' }
  properties: { reserved: true }
}

resource app 'Microsoft.Web/sites@2024-11-01' = {
  name: name
  location: location
  kind: 'functionapp,linux'
  identity: {
    type: 'UserAssigned'
    userAssignedIdentities: { '${identity.id}': {} }
  }
  properties: {
    serverFarmId: plan.id
    httpsOnly: true
    functionAppConfig: {
      runtime: { name: 'dotnet-isolated', version: '10.0' }
      deployment: {
        storage: {
          type: 'blobContainer'
          value: packageContainerUrl
          authentication: { type: 'UserAssignedIdentity', userAssignedIdentityResourceId: identity.id }
        }
      }
      scaleAndConcurrency: {
        instanceMemoryMB: instanceMemoryMB
        maximumInstanceCount: maximumInstances
        alwaysReady: alwaysReadyInstances == 0 ? [] : [{ name: 'http', instanceCount: alwaysReadyInstances }]
      }
    }
    siteConfig: {
      // The host answers every preflight itself, and with no origins it refuses a browser's `Authorization` header.
      // A write still needs the key, which no browser sends by itself.
      cors: { allowedOrigins: ['*'], supportCredentials: false }
      minTlsVersion: '1.2'
      http20Enabled: true
      appSettings: [
        { name: 'AzureWebJobsStorage__blobServiceUri', value: account.properties.primaryEndpoints.blob }
        { name: 'AzureWebJobsStorage__queueServiceUri', value: account.properties.primaryEndpoints.queue }
        { name: 'AzureWebJobsStorage__tableServiceUri', value: account.properties.primaryEndpoints.table }
        { name: 'AzureWebJobsStorage__credential', value: 'managedidentity' }
        { name: 'AzureWebJobsStorage__clientId', value: identity.properties.clientId }
        { name: 'APPLICATIONINSIGHTS_CONNECTION_STRING', value: insightsConnectionString }
        { name: 'APPLICATIONINSIGHTS_AUTHENTICATION_STRING', value: 'Authorization=AAD;ClientId=${identity.properties.clientId}' }
        { name: 'OTEL_TRACES_SAMPLER', value: 'microsoft.rate_limited' }
        { name: 'OTEL_TRACES_SAMPLER_ARG', value: '1' }
        // The host parses a JSON body whole before the app sees it, on any route, in some 23 times its size.
        { name: 'FUNCTIONS_REQUEST_BODY_SIZE_LIMIT', value: string(maxUploadMegabytes * 1024 * 1024) }
        { name: 'TopoTiles__MaxUploadMegabytes', value: string(maxUploadMegabytes) }
        { name: 'TopoTiles__DefaultAccess', value: defaultAccess }
        { name: 'TopoTiles__PublicUrl', value: publicUrl }
      ]
    }
  }
}

output host string = app.properties.defaultHostName
