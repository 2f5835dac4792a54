# yaml-language-server: $schema=../../docs/listing.schema.json
kind: Listing
type: ami
name: acme-gateway
visibility: Limited

information:
  title: Acme Gateway
  shortDescription: Collect events inside your own VPC.
  longDescription: Acme Gateway buffers, filters and forwards events from an instance that you run.
  logoUrl: https://example-assets.s3.amazonaws.com/gateway.png
  highlights: [Keeps raw events in your network]
  categories: [Network Infrastructure]
  keywords: [gateway, events]
  support: Write to support@example.com.

allowedAccounts: ["111122223333"]
regions: [us-east-1, eu-west-1]
futureRegions: [All]
instanceTypes: [m7i.large, m7i.xlarge]

dimensions:
  - { key: m7i.large, types: [Metered] }
  - { key: m7i.xlarge, types: [Metered] }

keepVersions: 2 # From the day that the product is Public.
versions:
  - title: 1.0.0
    releaseNotes: The first release.
    delivery:
      - type: ami
        amiId: ami-0123456789abcdef0
        # The configuration must name this role in publishing.catalog.ingestionRoles.
        accessRoleArn: arn:aws:iam::123456789012:role/MarketplaceAmiIngestion
        userName: ec2-user
        operatingSystem: AMAZONLINUX
        operatingSystemVersion: "2023"
        usage: Open the endpoint and sign in with the instance id.
        recommendedInstanceType: m7i.large
        endpoint: { protocol: https, port: 443, path: setup }
        securityGroups:
          - { protocol: tcp, fromPort: 443, toPort: 443, ranges: [10.0.0.0/8] }

offer:
  usage:
    m7i.large: 0.10
    m7i.xlarge: 0.20
  contracts:
    - duration: P365D
      prices:
        m7i.large: 700
        m7i.xlarge: 1400
  refundPolicy: Hourly charges are not refunded.
