dependsOn: [catalog, blog]
pluginPaths:
  Reports_Resource: resources
resources:
  summary:
    heading: This week
