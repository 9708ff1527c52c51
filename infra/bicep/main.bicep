metadata description = 'TopoTiles on Azure. events.bicep follows, once the code is deployed; infra/deploy runs both.'

@description('A region that has Flex Consumption.')
param location string = resourceGroup().location

@description('The start of every resource\'s name: lower-case letters and digits.')
@minLength(3)
@maxLength(11)
param prefix string = 'topotiles'

@description('An instance\'s memory in MB, which bounds the largest map. 2048 has one core, and 4096 has two.')
param instanceMemoryMB 2048 | 4096 = 4096

@description('The most instances that serve HTTP, and the most that ingest.')
@minValue(1)
@maxValue(1000)
param maximumInstances int = 40

@description('HTTP instances that never stop. They spare readers a cold start, and are billed while idle.')
@minValue(0)
param alwaysReadyInstances int = 0

@description('The access of a new map that names none.')
param defaultAccess 'public' | 'private' = 'public'

@description('The largest body of a request, in MB. The Functions host may need 23 times as much memory for each.')
@minValue(4)
@maxValue(100)
param maxUploadMegabytes int = 4

@description('The most telemetry that is kept in a day, in GB.')
@minValue(1)
param dailyTelemetryGB int = 1

@description('Whether to cache tiles in Front Door Standard, which has a monthly fee.')
param frontDoor bool = false

@description('Where to send the alerts, or empty to raise them in the portal only.')
param alertEmail string = ''

@description('The object id of the user, group or application that may put blobs in the container `maps`, or empty for none.')
param uploaderId string = deployer().objectId

var suffix = uniqueString(resourceGroup().id)
var name = '${prefix}-${suffix}'

// Not the app's own identity: this one has its roles before the app first starts.
resource identity 'Microsoft.ManagedIdentity/userAssignedIdentities@2024-11-30' = {
  name: name
  location: location
}

module storage 'storage.bicep' = {
  params: {
    name: '${prefix}${suffix}'
    location: location
    principalId: identity.properties.principalId
    uploaderId: uploaderId
  }
}

module monitoring 'monitoring.bicep' = {
  params: {
    name: name
    location: location
    principalId: identity.properties.principalId
    storageAccountName: storage.outputs.name
    alertEmail: alertEmail
    dailyTelemetryGB: dailyTelemetryGB
  }
}

// The app must know its public address, and the route must know the app's. So the endpoint comes first, and the route last.
module edge 'front-door.bicep' = if (frontDoor) {
  params: { name: name }
}

module app 'app.bicep' = {
  params: {
    name: name
    location: location
    identityName: identity.name
    storageAccountName: storage.outputs.name
    packageContainerUrl: storage.outputs.packageContainerUrl
    insightsConnectionString: monitoring.outputs.connectionString
    instanceMemoryMB: instanceMemoryMB
    maximumInstances: maximumInstances
    alwaysReadyInstances: alwaysReadyInstances
    defaultAccess: defaultAccess
    maxUploadMegabytes: maxUploadMegabytes
    publicUrl: edge.?outputs.url ?? ''
  }
}

module route 'front-door-route.bicep' = if (frontDoor) {
  params: { name: name, originHost: app.outputs.host }
}

output appName string = name
output storageAccountName string = storage.outputs.name
output url string = edge.?outputs.url ?? 'https://${app.outputs.host}'
