# yaml-language-server: $schema=../../docs/listing.schema.json
kind: Listing
type: container
name: acme-agent
visibility: Limited

information:
  title: Acme Agent
  shortDescription: Collect events from your clusters.
  longDescription: Acme Agent runs beside your workloads on ECS or EKS and forwards their events.
  logoUrl: https://example-assets.s3.amazonaws.com/agent.png
  highlights: [One agent for ECS and EKS]
  categories: [Monitoring]
  keywords: [agent, kubernetes]
  support: Write to support@example.com.

allowedAccounts: ["111122223333"]
repositories: [agent, agent-chart]

dimensions:
  - key: nodes
    types: [Entitled]
    name: Nodes
    description: One monitored node

keepVersions: 2 # From the day that the product is Public.

# On AWS, apply first without versions, and push the images to the repositories that this creates.
versions:
  - title: 1.0.0
    releaseNotes: The first release.
    delivery:
      - type: images
        title: Container image
        description: The agent alone.
        usage: Run one task or pod on each node.
        images: [709825985650.dkr.ecr.us-east-1.amazonaws.com/example-seller/agent:1.0.0]
        services: [ECS, EKS]
      - type: helm
        title: Helm chart
        description: The agent as a DaemonSet.
        usage: Install the chart with your cluster's name.
        chart: 709825985650.dkr.ecr.us-east-1.amazonaws.com/example-seller/agent-chart:1.0.0
        images: [709825985650.dkr.ecr.us-east-1.amazonaws.com/example-seller/agent:1.0.0]
        services: [EKS]
        namespace: acme
        serviceAccount: acme-agent
        parameters:
          # AWS needs this of a paid chart, and fills it in at launch.
          - { key: serviceAccount.name, default: "${AWSMP_SERVICE_ACCOUNT}" }
          - { key: clusterName, default: main, label: Cluster, description: Shown with each event }

offer:
  contracts:
    - duration: P1M
      prices: { nodes: 15 }
    - duration: P12M
      prices: { nodes: 150 }
  renewal: true
  refundPolicy: Write to support@example.com within 30 days for a refund.
